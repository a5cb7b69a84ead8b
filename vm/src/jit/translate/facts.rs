//! The data-flow facts at a point in the code, which let later checks and loads be elided.

use super::Translator;
use super::paths::DecodedPath;
use crate::bytecode::{Address, Cell, FunctionId, Register};
use crate::jit::job::Headroom;
use crate::machine::osr::ExitReason;

#[derive(Clone, Default)]
pub(super) struct Facts {
    pub(super) headroom: Headroom,
    /// The cells whose values are in variables as well as on the tape, the latest used last.
    pub(super) cached: Vec<Cell>,
    /// How far the pointer has moved since the cells were last forgotten.
    pub(super) origin: i64,
    /// The registers that hold small integers of Asic.
    pub(super) small: Vec<Register>,
    /// For some of those, the width of their range.
    pub(super) widths: Vec<(Register, u32)>,
    /// The functions that have code, and room for their frames.
    pub(super) callable: Vec<FunctionId>,
    pub(super) paths: Vec<DecodedPath>,
}

impl Facts {
    /// Keeps what is also true of another edge into the same point.
    pub(super) fn meet(&mut self, other: &Self) {
        self.headroom.left = self.headroom.left.min(other.headroom.left);
        self.headroom.right = self.headroom.right.min(other.headroom.right);
        self.small.retain(|register| other.small.contains(register));
        let widest =
            |&(register, width): &(_, u32)| Some((register, width.max(other.width(register)?)));
        self.widths = self.widths.iter().filter_map(widest).collect();
        self.callable.retain(|function| other.callable.contains(function));
        self.paths.retain(|known| other.paths.contains(known));
        match self.origin == other.origin {
            true => self.cached.retain(|cell| other.cached.contains(cell)),
            false => self.forget_cells(),
        }
    }

    /// For what a label assumes, which is never about callees or paths.
    pub(super) fn imply(&self, other: &Self) -> bool {
        self.headroom.at_least(other.headroom) == self.headroom
            && other.small.iter().all(|register| self.small.contains(register))
            && other.widths.iter().all(|&(register, width)| self.has_width(register, width))
            && other
                .cached
                .iter()
                .all(|cell| self.origin == other.origin && self.cached.contains(cell))
    }

    pub(super) fn width(&self, register: Register) -> Option<u32> {
        self.widths.iter().find(|&&(other, _)| other == register).map(|&(_, width)| width)
    }

    fn has_width(&self, register: Register, width: u32) -> bool {
        self.width(register).is_some_and(|known| known <= width)
    }

    pub(super) fn forget_cells(&mut self) {
        self.cached.clear();
        self.origin = 0;
    }

    /// For a move that has kept clear of the ends of the tape.
    pub(super) fn shift(&mut self, by: i64) {
        self.headroom = Headroom { left: self.headroom.left + by, right: self.headroom.right - by };
        self.origin += by;
        let moved = |cell: &Cell| i16::try_from(i64::from(cell.0) - by).ok().map(Cell);
        self.cached = self.cached.iter().filter_map(moved).collect();
    }
}

impl Translator<'_> {
    /// Makes the assumptions of the code at `target` true, with guards that side-exit to it.
    pub(super) fn establish(&mut self, wanted: &Facts, target: Address) {
        if let Some(has_headroom) = self.check_headroom(wanted.headroom) {
            let exit = self.side_exit(target, ExitReason::GuardFailure);
            self.jump_if(has_headroom.is(false), exit);
        }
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
        let values: Vec<_> = wanted.cached.iter().map(|&cell| self.peek(cell)).collect();
        self.facts = wanted.clone();
        for (&cell, value) in wanted.cached.iter().zip(values) {
            self.cache(cell, value);
        }
    }
}
