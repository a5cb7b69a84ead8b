//! What is known at a point in the code, so that it need not be checked or loaded again.

use super::Translator;
use super::paths::Decoded;
use crate::bytecode::{Address, Cell, FunctionId, Register};
use crate::interpreter::shared::Reason;
use crate::native::job::Room;

#[derive(Clone, Default)]
pub(super) struct Facts {
    pub(super) room: Room,
    /// The cells whose values are in variables as well as on the tape, the latest used last.
    pub(super) held: Vec<Cell>,
    /// How far the pointer has moved since the cells were last released.
    pub(super) origin: i64,
    /// The registers that hold small integers of Asic.
    pub(super) small: Vec<Register>,
    /// The functions that have code, and room for their frames.
    pub(super) callable: Vec<FunctionId>,

    pub(super) paths: Vec<Decoded>,
}

impl Facts {
    /// Keeps what is also true of another way to the same point.
    pub(super) fn meet(&mut self, other: &Self) {
        self.room.left = self.room.left.min(other.room.left);
        self.room.right = self.room.right.min(other.room.right);
        self.small.retain(|register| other.small.contains(register));
        self.callable.retain(|function| other.callable.contains(function));
        self.paths.retain(|known| other.paths.contains(known));
        match self.origin == other.origin {
            true => self.held.retain(|cell| other.held.contains(cell)),
            false => self.release_cells(),
        }
    }

    /// For what a label assumes, which is never about callees or paths.
    pub(super) fn imply(&self, other: &Self) -> bool {
        self.room.at_least(other.room) == self.room
            && other.small.iter().all(|register| self.small.contains(register))
            && other.held.iter().all(|cell| self.origin == other.origin && self.held.contains(cell))
    }

    pub(super) fn release_cells(&mut self) {
        self.held.clear();
        self.origin = 0;
    }

    /// For a move that has kept clear of the ends of the tape.
    pub(super) fn shift(&mut self, by: i64) {
        self.room = Room { left: self.room.left + by, right: self.room.right - by };
        self.origin += by;
        let moved = |cell: &Cell| i16::try_from(i64::from(cell.0) - by).ok().map(Cell);
        self.held = self.held.iter().filter_map(moved).collect();
    }
}

impl Translator<'_> {
    /// Makes true what the code at `target` was written to rely on, or else stops there.
    pub(super) fn establish(&mut self, wanted: &Facts, target: Address) {
        if let Some(has_room) = self.has_room(wanted.room) {
            let exit = self.exit(target, Reason::Surprised);
            self.jump_if(has_room.is(false), exit);
        }
        for &register in &wanted.small {
            if let Some(is_small) = self.are_small(&[register]) {
                let exit = self.exit(target, Reason::Surprised);
                self.jump_if(is_small.is(false), exit);
            }
        }

        let values: Vec<_> = wanted.held.iter().map(|&cell| self.peek(cell)).collect();
        self.facts = wanted.clone();
        for (&cell, value) in wanted.held.iter().zip(values) {
            self.hold(cell, value);
        }
    }
}
