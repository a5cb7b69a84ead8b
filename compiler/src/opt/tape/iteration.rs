//! Symbolic execution of one loop iteration, with affine expressions as values.

use auph_vm::bytecode::{Cell, Op, Register};

use super::affine::{Affine, CellUpdates};
use super::iteration_counters::IterationCounters;
use super::pointer_regions::{Extent, MAX_CELL_OFFSET, shifted};
use crate::ir::{Statement, Terminator};

/// The effect of the statements executed so far. Cells are named by their offset from the pointer's
/// position at the start of the iteration.
#[derive(Clone, Default)]
pub(super) struct Iteration {
    offset: i64,
    pub(super) updates: CellUpdates,
    pub(super) extent: Extent,
    pub(super) launches: u32,
    pub(super) counters: IterationCounters,
}

impl Iteration {
    /// Executes a statement, and returns it with its offsets folded. Returns `Some(None)` for a
    /// move, which is folded away, and `None` if the statement's effect is not affine.
    pub(super) fn execute(&mut self, statement: Statement) -> Option<Option<Statement>> {
        self.extent.cover_op(statement.op, self.offset);
        let op = shifted(statement.op, self.offset);
        match op {
            Op::Move { by } => return self.move_by(by).map(|()| None),
            Op::Count { launches } => self.launches = self.launches.checked_add(launches)?,
            _ if op.is_for_profile() => self.counters.record(op, &self.updates)?,
            _ => self.updates.apply(op)?,
        }
        Some(Some(Statement { op, ..statement }))
    }

    pub(super) fn move_by(&mut self, by: i64) -> Option<()> {
        self.offset = self.offset.saturating_add(by);
        (self.offset.unsigned_abs() <= MAX_CELL_OFFSET as u64).then_some(())
    }

    /// Adds a terminator to the extent, and returns it with any guard assumed to hold.
    pub(super) fn execute_terminator(&mut self, terminator: Terminator) -> Terminator {
        self.extent.cover_terminator(terminator, self.offset);
        terminator.unguarded()
    }

    /// The current value of a cell, which is given by its offset from the current pointer.
    pub(super) fn read_cell(&mut self, cell: Cell) -> Affine {
        self.extent.cover_cell(cell.0.into(), self.offset);
        self.updates.value_of(Cell(cell.0 + self.offset as i16))
    }

    /// Whether the pointer is back where it began, and one guard can cover every cell visited.
    pub(super) fn is_balanced(&self) -> bool {
        self.offset == 0 && self.extent.radius() <= MAX_CELL_OFFSET
    }

    /// The value that the iteration leaves in a cell, if it is a constant.
    pub(super) fn reset_value(&self, cell: Cell) -> Option<u64> {
        self.updates.0.get(&cell).and_then(Affine::as_constant)
    }

    /// Substitutes the cells that the iteration resets, as every iteration but the first sees them.
    pub(super) fn after_resets(&self, expr: &Affine) -> Affine {
        expr.substitute(|source| self.reset_value(source).map(Affine::constant))
    }

    /// Every expression in the iteration's updates and counters.
    pub(super) fn exprs(&self) -> impl Iterator<Item = &Affine> {
        self.updates.0.values().chain(self.counters.exprs())
    }

    /// The tallies for `times` steady iterations.
    pub(super) fn tallies(&self, times: Register) -> Option<Vec<Op>> {
        self.steady_counters().series(times, &self.steady_updates())
    }

    pub(super) fn steady_counters(&self) -> IterationCounters {
        self.counters.map(|expr| self.after_resets(expr))
    }

    /// The updates of a *steady* iteration: any but the first, so that the reset cells are
    /// constants.
    pub(super) fn steady_updates(&self) -> CellUpdates {
        let mut steady = CellUpdates::default();
        for (&cell, expr) in self.updates.0.iter() {
            steady.set(cell, self.after_resets(expr));
        }
        steady
    }
}
