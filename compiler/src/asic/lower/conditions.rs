//! Lowers conditions. A condition is true only if it holds in every arm.

use auph_vm::adic::MAX_ENDLESS_ARMS;
use auph_vm::bytecode::{Divisor, Op, Register, Test, Type};

use super::Lowerer;
use super::forks::{ArmUse, Arms, Fork, add};
use crate::asic::ast::Relation;
use crate::asic::hir::{Condition, StackOp};
use crate::ir::{BlockId, Terminator};

impl Lowerer<'_, '_> {
    /// Jumps to `otherwise` at the first arm in which the condition is false.
    pub(super) fn condition(&mut self, condition: &Condition, otherwise: BlockId) {
        let wants_equal = condition.relation == Relation::Equal;
        let known = match condition.sides.each_ref().map(Vec::as_slice) {
            // Comparing a tied variable with itself needs no fork, so it works on an endless list
            // too.
            [[(left @ StackOp::Read { variable, ties: true }, _)], [(right, _)]]
                if left == right =>
            {
                self.load(*variable);
                Some(wants_equal)
            }
            _ => condition.constant(),
        };
        match known {
            Some(true) => {}
            Some(false) => {
                let skipped = self.out.new_block();
                self.out.end_block(Terminator::Jump(otherwise), skipped);
            }
            None => self.compare(condition, wants_equal, otherwise),
        }
    }

    fn compare(&mut self, condition: &Condition, wants_equal: bool, otherwise: BlockId) {
        let mut arms = Arms::new(ArmUse::Visit, &condition.sides, &self.out);
        let [left, right] = [0, 1].map(|side| {
            arms.usage = ArmUse::Compare { side };
            self.evaluate(&condition.sides[side], &mut arms)
        });
        let (root_forks, other_endless) = (arms.root_forks, arms.other_endless);
        if other_endless == [None; 2] {
            self.out.branch_if(Test::Same { left, right }, !wants_equal, otherwise);
            return arms.finish(&mut self.out);
        }

        let (holds, tried) = (self.out.new_block(), arms.zeroed(Type::Int, &mut self.out));
        self.out.emit(add(tried, tried, 1));
        for (side, number) in [right, left].into_iter().enumerate() {
            if let Some(fork) = root_forks[side] {
                let number = (!wants_equal).then_some(number);
                self.compare_with_description(
                    fork,
                    other_endless[side],
                    number,
                    [holds, otherwise],
                );
            }
        }
        self.out.branch_if(Test::Same { left, right }, !wants_equal, otherwise);
        let divisor = Divisor::new(MAX_ENDLESS_ARMS).expect("it is more than one");
        self.out.branch_if(Test::BelowBy { value: tried, divisor }, true, holds);
        for value in other_endless.into_iter().flatten() {
            self.out.if_then(Test::IsZero { value }, false, |out| out.emit(Op::GiveUp {}));
        }
        self.out.end_block(Terminator::Jump(holds), holds);
        arms.finish(&mut self.out);
    }

    /// Decides the comparison for all members of an endless list at once, if the list is as its
    /// digitwise call made it and is the only endless one in the condition. Such a list equals no
    /// number, and differs from `excluded` unless that is a member.
    fn compare_with_description(
        &mut self,
        fork: Fork,
        other_endless: Option<Register>,
        excluded: Option<Register>,
        [holds, otherwise]: [BlockId; 2],
    ) {
        let Fork { list, length, position, end, .. } = fork;
        let member_by_member = self.out.new_block();
        if let Some(value) = other_endless {
            self.out.branch_if(Test::IsZero { value }, false, member_by_member);
        }
        self.out.branch_if(Test::IsAsMade { list }, false, member_by_member);
        self.out.emit(add(end, position, 1));
        let answer = match excluded {
            Some(value) => Terminator::Branch {
                test: Test::HasMember { list, value },
                yes: otherwise,
                no: holds,
            },
            None => Terminator::Jump(otherwise),
        };
        self.out.end_block(answer, member_by_member);
        self.out.emit(Op::Copy { to: end, from: length });
    }
}
