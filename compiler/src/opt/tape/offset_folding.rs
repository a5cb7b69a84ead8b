//! Folds moves into offsets.
//!
//! Each region gets a fast copy in which the pointer stays at the anchor and cells are named by
//! their distance from it. A move stops at an end of the tape and an offset does not, so a guard
//! at the anchor tests the region's whole extent, and runs the original blocks if it fails.

use auph_vm::bytecode::Op;

use super::pointer_regions::{self, Extent, PointerPosition, is_barrier, shift, shifted};
use crate::ir::{Block, BlockId, Function, Statement, Terminator};

pub(super) fn fold(function: &mut Function) {
    let places = pointer_regions::find(function);
    let originals = function.block_ids();
    let mut fast = vec![None; function.blocks.len()];
    for &(id, _) in &places {
        fast[id.index()] = Some(function.add_block(Block::default()));
    }
    let fast_copy = |id: BlockId| fast[id.index()].expect("the block is in a region");

    let mut guards = vec![None; fast.len()];
    let mut anchor_guards = guards.clone();
    for (id, place, extent) in entrances(function, &places) {
        let origin = function[id].origin;
        let to_anchor = Block::of(travel(-place.offset), Terminator::Jump(fast_copy(id)), origin);
        let guard = extent.guard(place.offset, function.add_block(to_anchor), id);
        guards[id.index()] = Some(function.add_block(Block::of([], guard, origin)));
        anchor_guards[id.index()] = guards[id.index()].filter(|_| place.anchor == id);
    }

    for &(id, place) in &places {
        let (mut block, offset) = folded(&function[id], place.offset);
        block.terminator = block.terminator.retargeted(|next| match anchor_guards[next.index()] {
            Some(guard) => {
                function.add_block(Block::of(travel(offset), Terminator::Jump(guard), block.origin))
            }
            None => fast_copy(next),
        });
        function[fast_copy(id)] = block;
    }
    for id in originals {
        let terminator = &mut function[id].terminator;
        *terminator = terminator.retargeted(|next| guards[next.index()].unwrap_or(next));
    }
}

/// The blocks at which a guard lets the run into the fast copy, each with the extent to test.
///
/// Those are the anchors, and also outermost loops that need less than the guard before them.
/// Without the second kind, a hot loop would run slowly because of some code that came earlier.
fn entrances(
    function: &Function,
    places: &[(BlockId, PointerPosition)],
) -> Vec<(BlockId, PointerPosition, Extent)> {
    let mut rank = vec![0; function.blocks.len()];
    let mut is_anchor = vec![false; function.blocks.len()];
    for (index, &(id, place)) in places.iter().enumerate() {
        (rank[id.index()], is_anchor[id.index()]) = (index, place.anchor == id);
    }

    // For each region, going backwards: what the rest of it needs, and how far back that leads.
    let mut rests = vec![(Extent::default(), usize::MAX); function.blocks.len()];
    let mut candidates = Vec::new();
    for (index, &(id, place)) in places.iter().enumerate().rev() {
        let (extent, earliest) = &mut rests[place.anchor.index()];
        cover(&function[id], place.offset, extent);
        let successors = function[id].terminator.unguarded().successors();
        let inside = successors.filter(|next| !is_anchor[next.index()]);
        *earliest = inside.map(|next| rank[next.index()]).fold(*earliest, usize::min);
        if is_anchor[id.index()] || *earliest == index {
            candidates.push((id, place, *extent));
        }
    }

    let mut tested = vec![None; function.blocks.len()];
    candidates.reverse();
    candidates
        .retain(|&(_, place, extent)| tested[place.anchor.index()].replace(extent) != Some(extent));
    candidates
}

fn cover(block: &Block, mut offset: i64, extent: &mut Extent) {
    for statement in &block.statements {
        extent.cover_op(statement.op, offset);
        offset += pointer_regions::distance(statement.op);
    }
    extent.cover_terminator(block.terminator, offset);
}

/// The block's fast copy, and how far from the real pointer it ends.
fn folded(block: &Block, mut offset: i64) -> (Block, i64) {
    let mut statements = Vec::new();
    for &Statement { op, origin } in &block.statements {
        let ops = match op {
            _ if is_barrier(op) => [travel(std::mem::take(&mut offset)), Some(op)],
            Op::Move { by } => {
                offset += by;
                continue;
            }
            _ => [None, Some(shifted(op, offset))],
        };
        statements.extend(ops.into_iter().flatten().map(|op| Statement { op, origin }));
    }
    let mut terminator = block.terminator.unguarded();
    match &mut terminator {
        Terminator::Branch { test, .. } => test.slots(|slot| shift(slot, offset)),
        Terminator::Return => {
            statements.extend(travel(offset).map(|op| Statement { op, origin: block.origin }));
        }
        Terminator::Jump(_) => {}
    }
    (Block { statements, terminator, origin: block.origin }, offset)
}

fn travel(by: i64) -> Option<Op> {
    (by != 0).then_some(Op::Move { by })
}
