//! Finds where the pointer is at a fixed distance from where it was earlier.
//!
//! An *anchor* is a block at which that distance is lost: after a scan or a call, at the head of a
//! loop that travels, or where two paths meet at different distances. Its *region* is all that
//! follows, up to the next anchors.

use std::mem;

use auph_vm::bytecode::{Op, Origin, Reach, Slot, Test};

use crate::ir::{Block, BlockId, Function, Terminator};

// An offset is a sum of four distances, and must fit in a `Cell`: a block's from its anchor, the
// moves so far in the block, the latest move, and the cell's from the pointer.
const FARTHEST_MOVE: u64 = 8_000;
pub(super) const FARTHEST_CELL: i64 = 8_000;

/// Where the pointer is at the start of a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PointerPosition {
    pub(super) anchor: BlockId,
    pub(super) offset: i64,
}

/// The blocks that run away from the ends of the tape, in reverse postorder, with their places.
pub(super) fn find(function: &mut Function) -> Vec<(BlockId, PointerPosition)> {
    let mut is_anchor = split_at_barriers(function);
    let order = function.reverse_postorder(Terminator::unguarded);
    let mut rank = vec![0; function.blocks.len()];
    for (index, id) in order.iter().enumerate() {
        rank[id.index()] = index;
    }

    loop {
        let mut places = vec![None; function.blocks.len()];
        // For each loop that turns out to travel, where it starts; for each other, where it ends.
        let (mut travels, mut ends) = (vec![false; order.len()], vec![None; order.len()]);
        for (index, &id) in order.iter().enumerate() {
            let inherited = places[id.index()].filter(|_| !is_anchor[id.index()]);
            let start = *places[id.index()]
                .insert(inherited.unwrap_or(PointerPosition { anchor: id, offset: 0 }));
            let end = PointerPosition { offset: start.offset + travel(&function[id]), ..start };
            for next in function[id].terminator.unguarded().successors() {
                let agrees = *places[next.index()].get_or_insert(end) == end
                    && end.offset.unsigned_abs() <= FARTHEST_MOVE;
                if rank[next.index()] > index {
                    is_anchor[next.index()] |= !agrees;
                } else if !is_anchor[next.index()] {
                    travels[rank[next.index()]] |= !agrees;
                    ends[rank[next.index()]] = Some(index);
                }
            }
        }
        if !travels.contains(&true) {
            return order.iter().filter_map(|&id| Some((id, places[id.index()]?))).collect();
        }
        // A loop round one that travels travels too. Saying so now saves a sweep for each level.
        let mut nearest = usize::MAX;
        for (index, id) in order.iter().enumerate().rev() {
            if travels[index] || ends[index].is_some_and(|end| nearest <= end) {
                is_anchor[id.index()] = true;
                nearest = index;
            }
        }
    }
}

/// Whether the operation needs the real pointer, and leaves it who knows where.
pub(super) fn is_barrier(op: Op) -> bool {
    match op {
        Op::Move { by } => by.unsigned_abs() > FARTHEST_MOVE,
        Op::Scan { .. } | Op::Call { .. } | Op::Resize { .. } => true,
        _ => false,
    }
}

pub(super) fn distance(op: Op) -> i64 {
    match op {
        Op::Move { by } if !is_barrier(op) => by,
        _ => 0,
    }
}

fn travel(block: &Block) -> i64 {
    block.statements.iter().map(|statement| distance(statement.op)).sum()
}

/// Starts a new block at the function's start, after each barrier, and where moves add up to too
/// much. Says for each block whether it is such a one.
fn split_at_barriers(function: &mut Function) -> Vec<bool> {
    let originals = function.blocks.len();
    for id in function.block_ids() {
        let Block { statements, terminator, origin } = mem::take(&mut function[id]);
        let mut open =
            if id == BlockId::ENTRY { continue_in_new_block(function, id, origin) } else { id };
        let mut offset = 0;
        for statement in statements {
            function[open].statements.push(statement);
            offset += distance(statement.op);
            if is_barrier(statement.op) || offset.unsigned_abs() > FARTHEST_MOVE {
                (open, offset) = (continue_in_new_block(function, open, statement.origin), 0);
            }
        }
        (function[open].terminator, function[open].origin) = (terminator, origin);
    }
    (0..function.blocks.len()).map(|index| index >= originals).collect()
}

fn continue_in_new_block(function: &mut Function, id: BlockId, origin: Origin) -> BlockId {
    let next = function.add_block(Block::default());
    (function[id].terminator, function[id].origin) = (Terminator::Jump(next), origin);
    next
}

/// The operation as seen from `offset` cells to the left of the pointer.
pub(super) fn shifted(mut op: Op, offset: i64) -> Op {
    op.slots(|slot| shift(slot, offset));
    op
}

pub(super) fn shift(slot: Slot<'_>, offset: i64) {
    if let Slot::Cell(cell, _) = slot {
        cell.0 = i16::try_from(i64::from(cell.0) + offset).expect("distances are limited");
    }
}

/// The offsets of the cells that some code needs to exist. It always takes in offset 0.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Extent {
    lowest: i64,
    highest: i64,
}

impl Extent {
    fn cover(&mut self, offset: i64) {
        *self = Self { lowest: self.lowest.min(offset), highest: self.highest.max(offset) };
    }

    /// Allows for an operation that runs with the pointer at `offset`. Where a move ends is only
    /// covered by what comes next, so the last of a region may still stop at an end of the tape.
    pub(super) fn cover_op(&mut self, op: Op, offset: i64) {
        if let Op::Move { .. } = op
            && !is_barrier(op)
        {
            self.cover(offset);
        }
        op.cells(|cell, _| self.cover_cell(cell.0.into(), offset));
    }

    pub(super) fn cover_terminator(&mut self, terminator: Terminator, offset: i64) {
        match terminator {
            Terminator::Branch { test: Test::Within { reach }, .. } => {
                self.cover_cell(-i64::from(reach.left), offset);
                self.cover_cell(reach.right.into(), offset);
            }
            Terminator::Branch { test, .. } => {
                test.cells(|cell, _| self.cover_cell(cell.0.into(), offset))
            }
            Terminator::Jump(_) | Terminator::Return => {}
        }
    }

    pub(super) fn cover_cell(&mut self, cell: i64, offset: i64) {
        self.cover(offset);
        self.cover(offset + cell);
    }

    pub(super) fn radius(self) -> i64 {
        self.highest.max(-self.lowest)
    }

    /// Goes to `fast` if, with the pointer at `offset`, all the cells exist.
    pub(super) fn guard(self, offset: i64, fast: BlockId, slow: BlockId) -> Terminator {
        let cells = |count: i64| u16::try_from(count.max(0)).expect("distances are limited");
        let reach =
            Reach { left: cells(offset - self.lowest), right: cells(self.highest - offset) };
        match reach == Reach::default() {
            true => Terminator::Jump(fast),
            false => Terminator::Branch { test: Test::Within { reach }, yes: fast, no: slow },
        }
    }
}
