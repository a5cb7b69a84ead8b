//! Folds pointer moves into cell offsets.
//!
//! Each region gets a fast copy in which the pointer stays at the anchor and cells are addressed by
//! their offset from it. A move saturates at the ends of the tape and an offset does not, so a
//! guard at the anchor checks the region's whole extent, and falls back to the original blocks.

use auph_vm::bytecode::Op;

use super::pointer_regions::{self, Extent, PointerPosition, is_barrier, shift, shifted};
use crate::ir::{Block, BlockId, Function, Statement, Terminator};

pub(super) fn fold(function: &mut Function) {
    let positions = pointer_regions::find(function);
    let originals = function.block_ids();
    let mut fast = vec![None; function.blocks.len()];
    for &(id, _) in &positions {
        fast[id.index()] = Some(function.add_block(Block::default()));
    }
    let fast_copy = |id: BlockId| fast[id.index()].expect("the block is in a region");

    let mut guards = vec![None; fast.len()];
    let mut anchor_guards = guards.clone();
    for (id, position, extent) in guard_points(function, &positions) {
        let origin = function[id].origin;
        let to_anchor =
            Block::new(move_op(-position.offset), Terminator::Jump(fast_copy(id)), origin);
        let guard = extent.guard(position.offset, function.add_block(to_anchor), id);
        guards[id.index()] = Some(function.add_block(Block::new([], guard, origin)));
        anchor_guards[id.index()] = guards[id.index()].filter(|_| position.anchor == id);
    }

    for &(id, position) in &positions {
        let (mut block, offset) = folded(&function[id], position.offset);
        block.terminator = block.terminator.retargeted(|next| match anchor_guards[next.index()] {
            Some(guard) => function.add_block(Block::new(
                move_op(offset),
                Terminator::Jump(guard),
                block.origin,
            )),
            None => fast_copy(next),
        });
        function[fast_copy(id)] = block;
    }
    for id in originals {
        let terminator = &mut function[id].terminator;
        *terminator = terminator.retargeted(|next| guards[next.index()].unwrap_or(next));
    }
}

/// The blocks that get a guard into the fast copy, each with the extent to check.
///
/// These are the anchors, and the outermost loops that need a smaller extent than the guard before
/// them. Without the latter, a hot loop would stay on the slow path because of earlier code.
fn guard_points(
    function: &Function,
    positions: &[(BlockId, PointerPosition)],
) -> Vec<(BlockId, PointerPosition, Extent)> {
    let mut rank = vec![0; function.blocks.len()];
    let mut is_anchor = vec![false; function.blocks.len()];
    for (index, &(id, position)) in positions.iter().enumerate() {
        (rank[id.index()], is_anchor[id.index()]) = (index, position.anchor == id);
    }

    // For each region, scanning backwards: the extent of its remaining blocks, and the earliest
    // block that they branch to.
    let mut remaining = vec![(Extent::default(), usize::MAX); function.blocks.len()];
    let mut candidates = Vec::new();
    for (index, &(id, position)) in positions.iter().enumerate().rev() {
        let (extent, earliest) = &mut remaining[position.anchor.index()];
        cover(&function[id], position.offset, extent);
        let successors = function[id].terminator.unguarded().successors();
        let inside = successors.filter(|next| !is_anchor[next.index()]);
        *earliest = inside.map(|next| rank[next.index()]).fold(*earliest, usize::min);
        if is_anchor[id.index()] || *earliest == index {
            candidates.push((id, position, *extent));
        }
    }

    let mut tested = vec![None; function.blocks.len()];
    candidates.reverse();
    candidates.retain(|&(_, position, extent)| {
        tested[position.anchor.index()].replace(extent) != Some(extent)
    });
    candidates
}

fn cover(block: &Block, mut offset: i64, extent: &mut Extent) {
    for statement in &block.statements {
        extent.cover_op(statement.op, offset);
        offset += pointer_regions::distance(statement.op);
    }
    extent.cover_terminator(block.terminator, offset);
}

/// The block's fast copy, and the offset from the real pointer at its end.
fn folded(block: &Block, mut offset: i64) -> (Block, i64) {
    let mut statements = Vec::with_capacity(block.statements.len());
    for &Statement { op, origin } in &block.statements {
        let ops = match op {
            _ if is_barrier(op) => [move_op(std::mem::take(&mut offset)), Some(op)],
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
        Terminator::Branch { test, .. } => test.operands_mut(|operand| shift(operand, offset)),
        Terminator::Return => {
            statements.extend(move_op(offset).map(|op| Statement { op, origin: block.origin }));
        }
        Terminator::Jump(_) => {}
    }
    (Block { statements, terminator, origin: block.origin }, offset)
}

fn move_op(by: i64) -> Option<Op> {
    (by != 0).then_some(Op::Move { by })
}

#[cfg(test)]
mod tests {
    use super::fold;
    use crate::opt::tape::testing::{simplified, while_nonzero};
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_function};

    #[test]
    fn folds_moves_behind_a_guard() {
        assert_rewrites(
            simplified(each_function(fold)),
            "f0: main
            b0:
                move 1
                add [0], 1
                move -3
                add [0], 2
                move 2
                return",
            "f0: main
            b0:
                if within [-2..1] then b1 else b2
            b1:
                add [1], 1
                add [-2], 2
                return
            b2:
                move 1
                add [0], 1
                move -3
                add [0], 2
                move 2
                return",
        );
    }

    #[test]
    fn needs_no_guard_for_a_last_move() {
        assert_unchanged(
            simplified(each_function(fold)),
            "f0: main
            b0:
                add [0], 1
                move 5
                return",
        );
    }

    #[test]
    fn moves_the_real_pointer_before_a_barrier() {
        assert_rewrites(
            simplified(each_function(fold)),
            "f0: main
            b0:
                move 1
                add [0], 1
                move 1
                scan 4, 0
                return",
            "f0: main
            b0:
                if within [0..1] then b1 else b2
            b1:
                add [1], 1
                move 2
                scan 4, 0
                goto b3
            b2:
                move 1
                add [0], 1
                move 1
                scan 4, 0
                goto b3
            b3:
                return",
        );
    }

    #[test]
    fn guards_a_balanced_loop_once() {
        assert_rewrites(
            simplified(each_function(fold)),
            &while_nonzero(&["move 1", "load r0, [0]", "move -1"]),
            "f0: main, r0 int
            b0:
                if within [0..1] then b1 else b4
            b1:
                if cell_is [0], 0 then b3 else b2
            b2:
                load r0, [1]
                goto b1
            b3:
                return
            b4:
                if cell_is [0], 0 then b6 else b5
            b5:
                move 1
                load r0, [0]
                move -1
                goto b4
            b6:
                return",
        );
    }

    #[test]
    fn does_not_fold_a_move_too_long_for_an_offset() {
        assert_unchanged(
            simplified(each_function(fold)),
            "f0: main
            b0:
                move 100000
                add [0], 1
                return",
        );
    }
}
