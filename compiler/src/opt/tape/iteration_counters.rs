//! Closed forms for profile counters, which keep counts exact when iterations are optimised away.

use auph_vm::bytecode::{Bits, Cell, Op, Register, TallyId};

use super::affine::{Affine, CellUpdates};

/// What one iteration counts: it adds the wrapped value of each expression to its tally.
#[derive(Clone, Default)]
pub(super) struct IterationCounters {
    exprs: Vec<(TallyId, Affine)>,
    /// The cell that the latest scan started from.
    scan_start: Cell,
}

/// A `tally_cell` that counts `expr`, if that has at most one term.
pub(super) fn tally_for(tally: TallyId, expr: &Affine) -> Option<Op> {
    let (cell, factor) = expr.only_term().or(expr.as_constant().map(|_| (Cell::CURRENT, 0)))?;
    Some(Op::TallyCell { tally, cell, factor: Bits(factor), amount: Bits(expr.constant) })
}

/// What a `tally_cell` counts, in terms of the cells' values before `updates`.
pub(super) fn tally_expr(op: Op, updates: &CellUpdates) -> Option<(TallyId, Affine)> {
    let Op::TallyCell { tally, cell, factor, amount } = op else {
        return None;
    };
    Some((tally, Affine::constant(amount.0).plus(&updates.value_of(cell), factor.0)))
}

impl IterationCounters {
    /// Records a profiling operation that runs after `updates`. Returns `None` if it has no closed
    /// form.
    pub(super) fn record(&mut self, op: Op, updates: &CellUpdates) -> Option<()> {
        let once = |tally| (tally, Affine::constant(1));
        match op {
            Op::Tally { tally } => self.exprs.push(once(tally)),
            Op::TallyFrom { cell } => self.scan_start = cell,
            Op::TallyTravel { tally, cell, stride } => {
                let moves = (cell.0 - self.scan_start.0) / stride.get();
                self.exprs.extend((0..moves).map(|_| once(tally)));
            }
            _ => self.exprs.push(tally_expr(op, updates)?),
        }
        Some(())
    }

    pub(super) fn exprs(&self) -> impl Iterator<Item = &Affine> {
        self.exprs.iter().map(|(_, expr)| expr)
    }

    /// Transforms each expression, and drops those that become zero.
    pub(super) fn map(&self, change: impl Fn(&Affine) -> Affine) -> Self {
        let exprs = self.exprs.iter().map(|(tally, expr)| (*tally, change(expr)));
        let mut exprs: Vec<_> = exprs.filter(|(_, expr)| *expr != Affine::default()).collect();
        // Sorting makes equal counts adjacent, so that they can share a counter.
        exprs.sort_by(|(_, first), (_, second)| first.cmp(second));
        Self { exprs, ..*self }
    }

    /// The tallies for `trip_count` iterations, if each counts exactly one per iteration.
    pub(super) fn plain(&self, trip_count: &Affine) -> Option<Vec<Op>> {
        let plain = |(tally, expr): &(TallyId, Affine)| {
            tally_for(*tally, trip_count).filter(|_| expr.as_constant() == Some(1))
        };
        self.exprs.iter().map(plain).collect()
    }

    /// The tallies for `times` iterations, as arithmetic series. They must run before the
    /// iterations' effect is applied. `steady` is the effect of one iteration.
    pub(super) fn series(&self, times: Register, steady: &CellUpdates) -> Option<Vec<Op>> {
        let series = |(tally, expr): &(TallyId, Affine)| {
            let Op::TallyCell { tally, cell, factor, amount } = tally_for(*tally, expr)? else {
                return None;
            };
            let delta =
                if factor.0 == 0 { 0 } else { steady.value_of(cell).delta(cell).as_constant()? };
            Some(Op::TallySeries {
                tally,
                times,
                cell,
                factor,
                amount,
                increment: Bits(delta.wrapping_mul(factor.0)),
            })
        };
        self.exprs.iter().map(series).collect()
    }
}
