//! Moves of the pointer, and the checks that keep it on the tape.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use crate::bytecode::{Instruction, Op, Test};
use crate::native::job::{Manner, Room};

impl Translator<'_> {
    pub(super) fn pointer(&mut self) -> Value {
        match self.job.surroundings.has_moves {
            true => self.builder.use_var(self.pointer),
            false => self.word(0),
        }
    }

    pub(super) fn pointer_after(&mut self, cells: i64) -> Value {
        let pointer = self.pointer();
        self.stepped(pointer, cells * self.width())
    }

    /// The index of the last cell.
    pub(super) fn last(&self) -> i64 {
        self.job.key.shape.last as i64
    }

    /// `None` if it is known that there is.
    pub(super) fn has_room(&mut self, wanted: Room) -> Option<Condition> {
        let known = match self.job.surroundings.has_moves {
            true => self.facts.room,
            false => Room { left: 0, right: self.last() },
        };
        let (low, high) = (wanted.left * self.width(), (self.last() - wanted.right) * self.width());
        let pointer = self.pointer();
        Some(match (wanted.left > known.left, wanted.right > known.right) {
            (false, false) => return None,
            _ if low > high => self.never(),
            (true, false) => self.compare(pointer, IntCC::SignedGreaterThanOrEqual, low),
            (false, true) => self.compare(pointer, IntCC::SignedLessThanOrEqual, high),
            (true, true) => self.is_between(pointer, low, high),
        })
    }

    /// What bold code asks for in order to have `needed`. `None` if the code is careful, or the
    /// tape too short.
    pub(super) fn with_slack(&self, needed: Room) -> Option<Room> {
        let Manner::Bold { slack } = self.job.manner else { return None };
        let known = self.facts.room;
        let side = |needed, known, slack| if needed > known { needed + slack } else { known };
        let ample = Room {
            left: side(needed.left, known.left, slack.left),
            right: side(needed.right, known.right, slack.right),
        };
        [ample, needed].into_iter().find(|room| room.left + room.right <= self.last())
    }

    /// In bold code, makes one check do for the group's move and its guard.
    pub(super) fn claim_room(&mut self, members: &[Instruction]) {
        let (mut by, mut reach) = (0, Room::default());
        for member in members {
            match *member {
                Instruction::Op(Op::Move { by: cells }) => by = i16::try_from(cells).unwrap_or(0),
                Instruction::Op(Op::Scan { .. }) => break,
                _ => reach = guarded_by(*member).unwrap_or(reach),
            }
        }
        let needed = Room { left: reach.left - i64::from(by), right: reach.right + i64::from(by) };
        if let Some(wanted) = self.with_slack(needed.at_least(Room::default()))
            && let Some(has_room) = self.has_room(wanted)
        {
            self.rely_on(has_room);
            self.facts.room = self.facts.room.at_least(wanted);
        }
    }

    pub(super) fn travel(&mut self, by: i64) {
        let by = by.clamp(-self.last() - 1, self.last() + 1);
        let (Room { left, right }, mut moved) = (self.facts.room, self.pointer_after(by));
        if (-left..=right).contains(&by) {
            self.facts.shift(by);
        } else {
            moved = self.stopped_at_end(moved, by > 0);
            self.facts.room =
                if by > 0 { Room { left, right: 0 } } else { Room { left: 0, right } };
            self.facts.release_cells();
        }
        self.builder.def_var(self.pointer, moved);
    }

    /// Whether a pointer that has gone one way is still on the tape. It is compared with that end.
    pub(super) fn is_on_tape(&mut self, pointer: Value, is_rightward: bool) -> Condition {
        match is_rightward {
            true => self.compare(pointer, IntCC::SignedLessThanOrEqual, self.last() * self.width()),
            false => self.compare(pointer, IntCC::SignedGreaterThanOrEqual, 0),
        }
    }

    pub(super) fn stopped_at_end(&mut self, pointer: Value, is_rightward: bool) -> Value {
        let Condition(_, _, end) = self.is_on_tape(pointer, is_rightward);
        match is_rightward {
            true => self.builder.ins().smin(pointer, end),
            false => self.builder.ins().smax(pointer, end),
        }
    }
}

/// The room that an instruction expects, if it is a guard.
pub(super) fn guarded_by(instruction: Instruction) -> Option<Room> {
    match instruction {
        Instruction::Branch { test: Test::Within { reach }, when: false, .. } => Some(reach.into()),
        _ => None,
    }
}
