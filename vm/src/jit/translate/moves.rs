//! Moves of the pointer, and the checks that keep it on the tape.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use crate::bytecode::{Instruction, Op, Test};
use crate::jit::job::{Headroom, Speculation};

impl Translator<'_> {
    pub(super) fn pointer(&mut self) -> Value {
        match self.job.module.has_moves {
            true => self.builder.use_var(self.pointer),
            false => self.word(0),
        }
    }

    pub(super) fn pointer_after(&mut self, cells: i64) -> Value {
        let pointer = self.pointer();
        self.add_in_place(pointer, cells * self.width())
    }

    /// The index of the last cell.
    pub(super) fn last(&self) -> i64 {
        self.job.key.shape.last as i64
    }

    /// The condition that there is so much headroom; `None` if that is known already.
    pub(super) fn check_headroom(&mut self, wanted: Headroom) -> Option<Condition> {
        let known = match self.job.module.has_moves {
            true => self.facts.headroom,
            false => Headroom { left: 0, right: self.last() },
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

    /// What speculative code guards for in order to have `needed`. `None` if the code is generic, or the
    /// tape too short.
    pub(super) fn with_slack(&self, needed: Headroom) -> Option<Headroom> {
        let Speculation::Speculative { slack } = self.job.speculation else { return None };
        let known = self.facts.headroom;
        let side = |needed, known, slack| if needed > known { needed + slack } else { known };
        let ample = Headroom {
            left: side(needed.left, known.left, slack.left),
            right: side(needed.right, known.right, slack.right),
        };
        [ample, needed].into_iter().find(|headroom| headroom.left + headroom.right <= self.last())
    }

    /// In speculative code, emits one guard for both the group's move and its `within` test.
    pub(super) fn guard_headroom(&mut self, members: &[Instruction]) {
        let (mut by, mut reach) = (0, Headroom::default());
        for member in members {
            match *member {
                Instruction::Op(Op::Move { by: cells }) => by = i16::try_from(cells).unwrap_or(0),
                Instruction::Op(Op::Scan { .. }) => break,
                _ => reach = guarded_by(*member).unwrap_or(reach),
            }
        }
        let needed =
            Headroom { left: reach.left - i64::from(by), right: reach.right + i64::from(by) };
        if let Some(wanted) = self.with_slack(needed.at_least(Headroom::default()))
            && let Some(has_headroom) = self.check_headroom(wanted)
        {
            self.guard(has_headroom);
            self.facts.headroom = self.facts.headroom.at_least(wanted);
        }
    }

    pub(super) fn move_pointer(&mut self, by: i64) {
        let by = by.clamp(-self.last() - 1, self.last() + 1);
        let (Headroom { left, right }, mut moved) = (self.facts.headroom, self.pointer_after(by));
        if (-left..=right).contains(&by) {
            self.facts.shift(by);
        } else {
            if self.job.key.shape.is_fenced {
                // The interpreter repeats the group's writes, but then ends the run with an error.
                let is_on_tape = self.is_on_tape(moved, by > 0);
                self.require(is_on_tape);
            } else {
                moved = self.clamped_to_end(moved, by > 0);
            }
            self.facts.headroom =
                if by > 0 { Headroom { left, right: 0 } } else { Headroom { left: 0, right } };
            self.facts.forget_cells();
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

    pub(super) fn clamped_to_end(&mut self, pointer: Value, is_rightward: bool) -> Value {
        let Condition(_, _, end) = self.is_on_tape(pointer, is_rightward);
        match is_rightward {
            true => self.builder.ins().smin(pointer, end),
            false => self.builder.ins().smax(pointer, end),
        }
    }
}

/// The headroom that an instruction expects, if it is a `within` test.
pub(super) fn guarded_by(instruction: Instruction) -> Option<Headroom> {
    match instruction {
        Instruction::Branch { test: Test::Within { reach }, when: false, .. } => Some(reach.into()),
        _ => None,
    }
}
