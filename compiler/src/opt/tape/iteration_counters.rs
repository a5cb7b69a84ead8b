//! What the tallies of a profile count in passes that are never really made.

use auph_vm::bytecode::{Bits, Cell, Op, Register, TallyId};

use super::affine::{Changes, Form};

/// Each pass adds the wrapped value of each form to its tally.
#[derive(Clone, Default)]
pub(super) struct IterationCounters {
    forms: Vec<(TallyId, Form)>,
    /// The cell that the latest scan started from.
    departure: Cell,
}

/// A tally that counts `cell * factor + amount`, if the form is as simple as that.
pub(super) fn tally_of(tally: TallyId, form: &Form) -> Option<Op> {
    let (cell, factor) = form.only_term().or(form.as_constant().map(|_| (Cell::CURRENT, 0)))?;
    Some(Op::TallyCell { tally, cell, factor: Bits(factor), amount: Bits(form.constant) })
}

/// What a `tally_cell` counts, in terms of the cells as they were before `changes`.
pub(super) fn counted(op: Op, changes: &Changes) -> Option<(TallyId, Form)> {
    let Op::TallyCell { tally, cell, factor, amount } = op else {
        return None;
    };
    Some((tally, Form::constant(amount.0).plus(&changes.form_of(cell), factor.0)))
}

impl IterationCounters {
    /// Takes in a tally that comes after `changes`; `None` if it has no formula.
    pub(super) fn take(&mut self, op: Op, changes: &Changes) -> Option<()> {
        let once = |tally| (tally, Form::constant(1));
        match op {
            Op::Tally { tally } => self.forms.push(once(tally)),
            Op::TallyFrom { cell } => self.departure = cell,
            Op::TallyTravel { tally, cell, stride } => {
                let moves = (cell.0 - self.departure.0) / stride.get();
                self.forms.extend((0..moves).map(|_| once(tally)));
            }
            _ => self.forms.push(counted(op, changes)?),
        }
        Some(())
    }

    pub(super) fn forms(&self) -> impl Iterator<Item = &Form> {
        self.forms.iter().map(|(_, form)| form)
    }

    /// The credits with each form changed, less those that count nothing.
    pub(super) fn map(&self, change: impl Fn(&Form) -> Form) -> Self {
        let forms = self.forms.iter().map(|(tally, form)| (*tally, change(form)));
        let mut forms: Vec<_> = forms.filter(|(_, form)| *form != Form::default()).collect();
        // Those that count alike then stand side by side, where they can share a counter.
        forms.sort_by(|(_, first), (_, second)| first.cmp(second));
        Self { forms, ..*self }
    }

    /// The tallies for so many `passes`, if each counts just one in a pass.
    pub(super) fn plain(&self, passes: &Form) -> Option<Vec<Op>> {
        let plain = |(tally, form): &(TallyId, Form)| {
            tally_of(*tally, passes).filter(|_| form.as_constant() == Some(1))
        };
        self.forms.iter().map(plain).collect()
    }

    /// The tallies for as many passes as `times` holds, which must run before any of those does.
    /// `steady` is what each pass changes.
    pub(super) fn series(&self, times: Register, steady: &Changes) -> Option<Vec<Op>> {
        let series = |(tally, form): &(TallyId, Form)| {
            let Op::TallyCell { tally, cell, factor, amount } = tally_of(*tally, form)? else {
                return None;
            };
            let growth =
                if factor.0 == 0 { 0 } else { steady.form_of(cell).growth(cell).as_constant()? };
            Some(Op::TallySeries {
                tally,
                times,
                cell,
                factor,
                amount,
                step: Bits(growth.wrapping_mul(factor.0)),
            })
        };
        self.forms.iter().map(series).collect()
    }
}
