//! Moves of the pointer, and the checks that keep it on the tape.

use std::mem::offset_of;

use super::exits::Stub;
use super::{Compiler, field};
use crate::bytecode::Instruction;
use crate::jit::job::{Headroom, Speculation};
use crate::jit::tape::facts::{End, Needs};
use crate::jit::tape::masm::Size::Qword;
use crate::jit::tape::masm::{Alu, Condition, HIGHEST, LOWEST, MacroAssembler, POINTER, Reg, T0};
use crate::machine::Machine;
use crate::machine::osr::ExitReason;

/// A longer move is probably meant to stop at an end of the tape.
const MAX_GUARDED_MOVE: i64 = i16::MAX as i64;

impl Compiler<'_> {
    /// The length of the tape.
    pub(super) fn cells(&self) -> i64 {
        self.unit.shape.last as i64 + 1
    }

    fn slack(&self) -> Headroom {
        match self.unit.speculation {
            Speculation::Speculative { slack } => slack,
            Speculation::Generic => Headroom::default(),
        }
    }

    pub(super) fn load_end(&mut self, to: Reg, end: End) {
        let offset = match end {
            End::Left => offset_of!(Machine, first_cell),
            End::Right => offset_of!(Machine, last_cell),
        };
        self.asm.load(Qword, to, field(offset));
    }

    pub(super) fn load_bounds(&mut self) {
        let (Headroom { left, right }, width) = (self.slack(), i64::from(self.width()));
        for (bound, end, cells) in [(LOWEST, End::Left, left), (HIGHEST, End::Right, -right)] {
            self.load_end(bound, end);
            self.asm.affine(bound, bound, 1, cells * width);
        }
    }

    /// The condition is that there are fewer than so many cells between the pointer and that end.
    /// For exactly the slack, it is one comparison.
    pub(super) fn lacks_headroom(&mut self, end: End, cells: i64) -> Condition {
        let excess = (cells - *end.of(&mut self.slack())) * i64::from(self.width());
        let (bound, offset, lacks) = match end {
            End::Left => (LOWEST, -excess, Condition::LESS),
            End::Right => (HIGHEST, excess, Condition::GREATER),
        };
        let probe = if offset == 0 { POINTER } else { T0 };
        self.asm.affine(probe, POINTER, 1, offset);
        self.asm.compare(Qword, probe, bound);
        lacks
    }

    /// Checks each side of `wanted` that is not known. `on_failure` must branch on the condition.
    pub(super) fn check_headroom(
        &mut self,
        mut wanted: Headroom,
        mut on_failure: impl FnMut(&mut Self, Condition),
    ) {
        for end in End::BOTH {
            let cells = *end.of(&mut wanted);
            if cells > *end.of(&mut self.facts.headroom) {
                let lacks = self.lacks_headroom(end, cells);
                on_failure(self, lacks);
                *end.of(&mut self.facts.headroom) = cells;
            }
        }
    }

    pub(super) fn exit_unless_headroom(&mut self, wanted: Headroom, at: usize, reason: ExitReason) {
        self.check_headroom(wanted, |this, lacks| {
            let exit = this.side_exit(at, reason);
            this.asm.jump_if(lacks, exit);
        });
    }

    /// What speculative code guards for in order to have `needed`: the whole slack on each side
    /// that it must check. `None` if the code is generic, or the tape too short.
    pub(super) fn with_slack(&self, needed: Headroom) -> Option<Headroom> {
        let Speculation::Speculative { slack } = self.unit.speculation else { return None };
        let known = self.facts.headroom;
        let side =
            |needed: i64, known, slack| if needed > known { needed.max(slack) } else { known };
        let ample = Headroom {
            left: side(needed.left, known.left, slack.left),
            right: side(needed.right, known.right, slack.right),
        };
        [ample, needed].into_iter().find(|it| it.left + it.right < self.cells())
    }

    pub(super) fn guard_headroom(&mut self, needed: Headroom) {
        if let Some(wanted) = self.with_slack(needed) {
            self.exit_unless_headroom(wanted, self.group.start, ExitReason::GuardFailure);
        }
    }

    /// In speculative code, emits one guard for both the group's move and its `within` test. A move
    /// that would leave a fenced tape is left to the interpreter, which raises the error.
    pub(super) fn guard_moves(&mut self, members: &[Instruction]) {
        let needs = Needs::default().then(members, self.cells());
        if needs.offset.abs() <= MAX_GUARDED_MOVE {
            self.guard_headroom(needs.guards);
        }
        if self.unit.shape.is_fenced {
            self.exit_unless_headroom(needs.moves, self.group.start, ExitReason::SlowPath);
        }
    }

    pub(super) fn move_pointer(&mut self, by: i64) {
        let (by, end) = (by.clamp(-self.cells(), self.cells()), End::toward(by));
        if by.abs() == self.cells() {
            self.load_end(POINTER, end);
            self.facts.headroom = Headroom { left: self.cells() - 1, right: self.cells() - 1 };
        } else {
            self.asm.alu_constant(Alu::Add, Qword, POINTER, by * i64::from(self.width()));
            if by.abs() <= *end.of(&mut self.facts.headroom) {
                return self.facts.shift(by);
            }
            let (is_past, resume) = (self.lacks_headroom(end, 0), self.asm.label());
            let clamp = self.stub(Stub::Clamp { end, resume });
            self.asm.jump_if(is_past, clamp);
            self.asm.bind(resume);
        }
        *end.of(&mut self.facts.headroom) = 0;
        self.facts.forget_cells();
    }

    /// A branch on a `within` test.
    pub(super) fn branch_on_headroom(&mut self, reach: Headroom, when: bool, target: usize) {
        if !when {
            return self.check_headroom(reach, |this, lacks| this.jump_if(Some(lacks), target));
        }
        let (before, failed) = (self.facts, self.asm.label());
        self.check_headroom(reach, |this, lacks| this.asm.jump_if(lacks, failed));
        self.jump_if(None, target);
        self.asm.bind(failed);
        (self.facts, self.is_reachable) = (before, !before.has_headroom(reach));
    }
}
