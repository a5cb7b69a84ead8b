//! One pass of a loop, followed statement by statement with formulas in place of values.

use auph_vm::arrows::Sentinel;
use auph_vm::bytecode::{Cell, Op, Register, Test};

use super::affine::{Changes, Form};
use super::iteration_counters::IterationCounters;
use super::pointer_regions::{Extent, FARTHEST_CELL, shifted};
use crate::ir::{BlockId, Function, Statement, Terminator};

/// A loop whose head does nothing but test the current cell.
#[derive(Clone, Copy)]
pub(super) struct Loop {
    pub(super) head: BlockId,
    pub(super) body: BlockId,
    pub(super) exit: BlockId,
    pub(super) stop: Sentinel,
}

impl Loop {
    /// A function's loops, inner ones before those around them.
    pub(super) fn all(function: &Function) -> Vec<Self> {
        let mut is_head = vec![false; function.blocks.len()];
        let mut loops = Vec::new();
        for head in function.block_ids().rev() {
            for next in function[head].terminator.successors().filter(|&next| next <= head) {
                is_head[next.index()] = true;
            }
            if is_head[head.index()]
                && let Some(Terminator::Branch { test, yes, no }) = function[head].bare()
                && let Test::CellIs { cell: Cell::CURRENT, stop } = test
            {
                loops.push(Self { head, body: no, exit: yes, stop });
            }
        }
        loops
    }

    /// The loop's own test, leading to `body`.
    pub(super) fn test_before(self, body: BlockId) -> Terminator {
        let test = Test::CellIs { cell: Cell::CURRENT, stop: self.stop };
        Terminator::Branch { test, yes: self.exit, no: body }
    }
}

/// Cells are named by their offset from where the pass began.
#[derive(Clone, Default)]
pub(super) struct Iteration {
    offset: i64,
    pub(super) changes: Changes,
    pub(super) extent: Extent,
    pub(super) launches: u32,
    pub(super) credits: IterationCounters,
}

impl Iteration {
    /// Takes in a statement, and gives it with its offsets folded; `None` if it has no formula.
    pub(super) fn take(&mut self, statement: Statement) -> Option<Option<Statement>> {
        self.extent.cover_op(statement.op, self.offset);
        let op = shifted(statement.op, self.offset);
        match op {
            Op::Move { by } => return self.travel(by).map(|()| None),
            Op::Count { launches } => self.launches = self.launches.checked_add(launches)?,
            _ if op.is_for_profile() => self.credits.take(op, &self.changes)?,
            _ => self.changes.apply(op)?,
        }
        Some(Some(Statement { op, ..statement }))
    }

    pub(super) fn travel(&mut self, by: i64) -> Option<()> {
        self.offset = self.offset.saturating_add(by);
        (self.offset.unsigned_abs() <= FARTHEST_CELL as u64).then_some(())
    }

    /// Takes in a terminator, and gives it as it is when the iteration's guard holds.
    pub(super) fn leave_by(&mut self, terminator: Terminator) -> Terminator {
        self.extent.cover_terminator(terminator, self.offset);
        terminator.unguarded()
    }

    /// What a cell holds by now, given by its offset from the pointer.
    pub(super) fn look_at(&mut self, cell: Cell) -> Form {
        self.extent.cover_cell(cell.0.into(), self.offset);
        self.changes.form_of(Cell(cell.0 + self.offset as i16))
    }

    /// Whether the pointer is back where it began, and one guard can cover the way.
    pub(super) fn is_balanced(&self) -> bool {
        self.offset == 0 && self.extent.radius() <= FARTHEST_CELL
    }

    /// What the iteration leaves in a cell, if that is a constant.
    pub(super) fn reset(&self, cell: Cell) -> Option<u64> {
        self.changes.0.get(&cell).and_then(Form::as_constant)
    }

    /// The form as it is when the cells that the iteration resets already are.
    pub(super) fn once_reset(&self, form: &Form) -> Form {
        form.given(|source| self.reset(source).map(Form::constant))
    }

    /// Every form that the iteration's effect and its tallies are made of.
    pub(super) fn forms(&self) -> impl Iterator<Item = &Form> {
        self.changes.0.values().chain(self.credits.forms())
    }

    /// The tallies for as many steady passes as `times` holds.
    pub(super) fn tallies(&self, times: Register) -> Option<Vec<Op>> {
        self.steady_credits().series(times, &self.steady_changes())
    }

    pub(super) fn steady_credits(&self) -> IterationCounters {
        self.credits.map(|form| self.once_reset(form))
    }

    /// The changes of every pass but the first, which find the reset cells already reset.
    pub(super) fn steady_changes(&self) -> Changes {
        let mut steady = Changes::default();
        for (&cell, form) in &self.changes.0 {
            steady.set(cell, self.once_reset(form));
        }
        steady
    }
}
