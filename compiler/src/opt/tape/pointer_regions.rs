//! Pointer analysis: partitions a function into regions in which the pointer is at a known offset.
//!
//! An *anchor* is a block at which the offset is lost: after a scan or a call, at the header of an
//! unbalanced loop, or where paths with different offsets join. Its *region* is everything that
//! follows, up to the next anchors.

use std::mem;

use auph_vm::bytecode::{Op, OperandMut, Origin, Reach, Test};

use super::effects::is_opaque_on_tape;
use crate::ir::{Block, BlockId, Function, Terminator};

// An offset must fit in a `Cell`, and is the sum of four distances: the block's from its anchor,
// the earlier moves in the block, the current move, and the cell's from the pointer.
const MAX_MOVE: u64 = 8_000;
pub(super) const MAX_CELL_OFFSET: i64 = 8_000;

/// Where the pointer is at the start of a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct PointerPosition {
    pub(super) anchor: BlockId,
    pub(super) offset: i64,
}

/// The blocks that are reachable when every guard holds, in reverse postorder, with the pointer's
/// position in each. Splits blocks at barriers.
pub(super) fn find(function: &mut Function) -> Vec<(BlockId, PointerPosition)> {
    let mut is_anchor = split_at_barriers(function);
    let order = function.reverse_postorder(Terminator::unguarded);
    let mut rank = vec![0; function.blocks.len()];
    for (index, id) in order.iter().enumerate() {
        rank[id.index()] = index;
    }

    loop {
        let mut positions = vec![None; function.blocks.len()];
        // By the rank of a loop's header: whether the loop is unbalanced, and its last back edge.
        let (mut is_unbalanced, mut last_latch) =
            (vec![false; order.len()], vec![None; order.len()]);
        for (index, &id) in order.iter().enumerate() {
            let inherited = positions[id.index()].filter(|_| !is_anchor[id.index()]);
            let start = *positions[id.index()]
                .insert(inherited.unwrap_or(PointerPosition { anchor: id, offset: 0 }));
            let end = PointerPosition { offset: start.offset + net_move(&function[id]), ..start };
            for next in function[id].terminator.unguarded().successors() {
                let agrees = *positions[next.index()].get_or_insert(end) == end
                    && end.offset.unsigned_abs() <= MAX_MOVE;
                if rank[next.index()] > index {
                    is_anchor[next.index()] |= !agrees;
                } else if !is_anchor[next.index()] {
                    is_unbalanced[rank[next.index()]] |= !agrees;
                    last_latch[rank[next.index()]] = Some(index);
                }
            }
        }
        if !is_unbalanced.contains(&true) {
            return order.iter().filter_map(|&id| Some((id, positions[id.index()]?))).collect();
        }
        // A loop that contains an unbalanced one is unbalanced too. Marking it now saves one sweep
        // for each level of nesting.
        let mut nearest = usize::MAX;
        for (index, id) in order.iter().enumerate().rev() {
            if is_unbalanced[index] || last_latch[index].is_some_and(|end| nearest <= end) {
                is_anchor[id.index()] = true;
                nearest = index;
            }
        }
    }
}

/// Whether the operation needs the real pointer, or leaves it at an unknown offset.
pub(super) fn is_barrier(op: Op) -> bool {
    match op {
        Op::Move { by } => by.unsigned_abs() > MAX_MOVE,
        Op::Scan { .. } | Op::Call { .. } | Op::Resize { .. } | Op::Fence {} => true,
        _ => is_opaque_on_tape(op),
    }
}

pub(super) fn distance(op: Op) -> i64 {
    match op {
        Op::Move { by } if !is_barrier(op) => by,
        _ => 0,
    }
}

fn net_move(block: &Block) -> i64 {
    block.statements.iter().map(|statement| distance(statement.op)).sum()
}

/// Starts a new block at the function's entry, after each barrier, and where the moves exceed
/// `MAX_MOVE`. Returns, for each block, whether it is one of these.
fn split_at_barriers(function: &mut Function) -> Vec<bool> {
    let originals = function.blocks.len();
    for id in function.block_ids() {
        if id != BlockId::ENTRY && !needs_split(&function[id]) {
            continue;
        }
        let Block { statements, terminator, origin } = mem::take(&mut function[id]);
        let mut open =
            if id == BlockId::ENTRY { continue_in_new_block(function, id, origin) } else { id };
        let mut offset = 0;
        for statement in statements {
            function[open].statements.push(statement);
            offset += distance(statement.op);
            if is_barrier(statement.op) || offset.unsigned_abs() > MAX_MOVE {
                (open, offset) = (continue_in_new_block(function, open, statement.origin), 0);
            }
        }
        (function[open].terminator, function[open].origin) = (terminator, origin);
    }
    (0..function.blocks.len()).map(|index| index >= originals).collect()
}

fn needs_split(block: &Block) -> bool {
    let mut offset = 0;
    block.statements.iter().any(|statement| {
        offset += distance(statement.op);
        is_barrier(statement.op) || offset.unsigned_abs() > MAX_MOVE
    })
}

fn continue_in_new_block(function: &mut Function, id: BlockId, origin: Origin) -> BlockId {
    let next = function.add_block(Block::default());
    (function[id].terminator, function[id].origin) = (Terminator::Jump(next), origin);
    next
}

/// Adds `offset` to each of the operation's cell operands.
pub(super) fn shifted(mut op: Op, offset: i64) -> Op {
    op.operands_mut(|operand| shift(operand, offset));
    op
}

pub(super) fn shift(operand: OperandMut<'_>, offset: i64) {
    if let OperandMut::Cell(cell, _) = operand {
        cell.0 = i16::try_from(i64::from(cell.0) + offset).expect("distances are limited");
    }
}

/// The range of offsets at which some code needs cells to exist. It always includes 0.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Extent {
    lowest: i64,
    highest: i64,
}

impl Extent {
    fn cover(&mut self, offset: i64) {
        *self = Self { lowest: self.lowest.min(offset), highest: self.highest.max(offset) };
    }

    /// Covers an operation that runs with the pointer at `offset`. A move's destination is covered
    /// only by what follows it, so a region's last move may still stop at an end of the tape.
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

    pub(super) fn include(&mut self, other: Self) {
        self.cover(other.lowest);
        self.cover(other.highest);
    }

    pub(super) fn radius(self) -> i64 {
        self.highest.max(-self.lowest)
    }

    /// A guard that goes to `fast` if all the cells exist, given that the pointer is at `offset`.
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
