//! The data-flow facts at a point in the code, which let later checks and loads be elided.

use super::Translator;
use super::paths::DecodedPath;
use super::views::View;
use crate::bytecode::{Address, FunctionId, Register};
use crate::machine::osr::ExitReason;

#[derive(Clone, Default)]
pub(super) struct Facts {
    /// The registers that hold small integers of Asic.
    pub(super) small: Vec<Register>,
    /// For some of those, the width of their range.
    pub(super) widths: Vec<(Register, u32)>,
    /// The functions that have code, and room for their frames.
    pub(super) callable: Vec<FunctionId>,
    pub(super) paths: Vec<DecodedPath>,
    /// Plain integers, each with a bound that it has been checked to be below, as an unsigned number.
    pub(super) bounds: Vec<(Register, u64)>,
    /// The views that are not empty.
    pub(super) filled: Vec<(Register, View)>,
}

impl Facts {
    /// Keeps what is also true of another edge into the same point.
    pub(super) fn meet(&mut self, other: &Self) {
        self.small.retain(|register| other.small.contains(register));
        let widest =
            |&(register, width): &(_, u32)| Some((register, width.max(other.width(register)?)));
        self.widths = self.widths.iter().filter_map(widest).collect();
        self.callable.retain(|function| other.callable.contains(function));
        self.paths.retain(|known| other.paths.contains(known));
        self.bounds.retain(|bound| other.bounds.contains(bound));
        self.filled.retain(|view| other.filled.contains(view));
    }

    /// For what a label assumes, which is never about callees, paths or bounds.
    pub(super) fn imply(&self, other: &Self) -> bool {
        other.small.iter().all(|register| self.small.contains(register))
            && other.widths.iter().all(|&(register, width)| self.has_width(register, width))
            && other.filled.iter().all(|view| self.filled.contains(view))
    }

    pub(super) fn is_below(&self, register: Register, bound: u64) -> bool {
        self.bounds.iter().any(|&(other, known)| other == register && known <= bound)
    }

    pub(super) fn width(&self, register: Register) -> Option<u32> {
        self.widths.iter().find(|&&(other, _)| other == register).map(|&(_, width)| width)
    }

    fn has_width(&self, register: Register, width: u32) -> bool {
        self.width(register).is_some_and(|known| known <= width)
    }
}

impl Translator<'_> {
    /// Makes the assumptions of the code at `target` true, with guards that side-exit to it.
    pub(super) fn establish(&mut self, wanted: &Facts, target: Address) {
        for &register in &wanted.small {
            if let Some(is_small) = self.are_small(&[register]) {
                let exit = self.side_exit(target, ExitReason::GuardFailure);
                self.jump_if(is_small.is(false), exit);
            }
        }

        for &(register, width) in &wanted.widths {
            if !self.facts.has_width(register, width) {
                let (fits, exit) = (
                    self.has_width(register, width),
                    self.side_exit(target, ExitReason::GuardFailure),
                );
                self.jump_if(fits.is(false), exit);
            }
        }

        for &(register, view) in &wanted.filled {
            if !self.facts.filled.contains(&(register, view)) {
                let is_filled = self.is_view_filled(register, view);
                let exit = self.side_exit(target, ExitReason::GuardFailure);
                self.jump_if(is_filled.is(false), exit);
            }
        }
        self.facts = wanted.clone();
    }
}
