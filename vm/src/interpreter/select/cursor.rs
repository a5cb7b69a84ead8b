//! Lookahead over the instructions that are in no group yet.

use super::classes::Selected;
use super::instructions::select;
use crate::arrows::CellType;
use crate::bytecode::Instruction;
use crate::interpreter::emitter::Emitter;

/// A copy can look further ahead and then be dropped.
#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    next: Option<Selected>,
    rest: &'a [Instruction],
    cell_type: Option<CellType>,
    out: &'a Emitter<'a>,
    /// How many instructions have been taken.
    pub(super) taken: usize,
}

impl<'a> Cursor<'a> {
    pub(super) fn new(
        first: Selected,
        rest: &'a [Instruction],
        cell_type: Option<CellType>,
        out: &'a Emitter<'a>,
    ) -> Self {
        Self { next: Some(first), rest, cell_type, out, taken: 0 }
    }

    /// Takes the next instruction if `recognise` accepts it.
    #[inline]
    pub(super) fn take<T>(&mut self, recognise: impl FnOnce(Selected) -> Option<T>) -> Option<T> {
        recognise(self.next?).inspect(|_| self.advance())
    }

    fn advance(&mut self) {
        self.next = self.rest.split_off_first().map(|&next| select(next, self.cell_type, self.out));
        self.taken += 1;
    }
}
