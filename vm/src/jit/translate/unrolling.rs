//! Unrolls short innermost loops, so that one check of the fuel and one taken branch do for several
//! iterations. The fuel may then be overdrawn by a few steps, in which no I/O happens.

use super::Translator;
use crate::bytecode::{Address, Instruction, Op};
use crate::jit::plan::Plan;

/// For all the copies together, in instructions.
const MAX_UNROLLED_LENGTH: usize = 32;
const MAX_COPIES: usize = 4;

/// How many copies to emit of the loop from `header` to `end`.
pub(super) fn copies(plan: &Plan, header: Address, end: usize) -> usize {
    let body = &plan.instructions[header.index()..end];
    let [work @ .., Instruction::Branch { target, .. }] = body else { return 1 };
    let is_straight = |instruction: &Instruction| match *instruction {
        Instruction::Op(op) => {
            op.effects().is_repeatable()
                || matches!(op, Op::Item { .. } | Op::Update { .. } | Op::TallyIf { .. })
        }
        Instruction::Branch { target, .. } => target.index() >= end,
        Instruction::Jump(_) | Instruction::Return => false,
    };
    match *target == header && work.iter().all(is_straight) {
        true => (MAX_UNROLLED_LENGTH / body.len()).clamp(1, MAX_COPIES),
        false => 1,
    }
}

impl Translator<'_> {
    /// If a loop starts here, emits all but its last copy. Each ends with the opposite branch, out
    /// of the loop.
    pub(super) fn unroll(&mut self) {
        let header = self.here;
        let Some(end) = self.labels.get(&header.0).and_then(|label| label.loop_end) else { return };
        let copies = if self.is_speculative() { copies(self.plan, header, end) } else { 1 };
        if copies == 1 || (header.0 + 1..end as u32).any(|at| self.labels.contains_key(&at)) {
            return;
        }
        for _ in 1..copies {
            while self.here.index() < end {
                let addresses = self.plan.group(self.here);
                let (members, next) =
                    (&self.plan.instructions[addresses.clone()], Address(addresses.end as u32));
                for (index, &member) in members.iter().enumerate() {
                    match member {
                        Instruction::Branch { test, when, target } if target == header => {
                            self.locate(Address(next.0 - 1));
                            let condition = self.test(test);
                            self.branch(condition.is(!when), next);
                            self.count_edge();
                        }
                        _ => self.instruction(member, &members[index + 1..], next),
                    }
                }
                self.commit_registers();
                self.here = next;
            }
            self.here = header;
            self.add_fuel(-1);
        }
    }
}
