//! If-conversion: a branch round one cheap operation, or round nothing but copies, becomes a
//! `select` for each phi. That is how a minimum or a conditional count is written, and a processor
//! often mispredicts those.

use std::mem;

use auph_vm::bytecode::{Op, Register, Test, Type};

use crate::ir::{BlockId, SsaFunction, Statement, Terminator};

/// With more operations than this in the arm, or selects in place of it, the branch is cheaper.
const MAX_SPECULATED: usize = 1;
const MAX_SELECTS: usize = 2;

pub(super) fn convert(ssa: &mut SsaFunction) {
    let mut has_changed = false;
    for id in ssa.function.block_ids() {
        let Terminator::Branch { test, yes, no } = ssa.function[id].terminator else { continue };
        for (arm, join) in [(yes, no), (no, yes)] {
            if is_convertible(ssa, id, arm, join)
                && let Some((key, is_zero_if_yes)) = emit_key(ssa, id, test)
            {
                merge(ssa, [id, arm, join], key, (arm == yes) == is_zero_if_yes);
                has_changed = true;
                break;
            }
        }
    }
    if has_changed {
        ssa.prune_unreachable();
    }
}

fn is_convertible(ssa: &SsaFunction, head: BlockId, arm: BlockId, join: BlockId) -> bool {
    let is_cheap =
        |it: &Statement| matches!(it.op, Op::Const { .. } | Op::Linear { .. } | Op::Sum { .. });
    let (block, phis) = (&ssa.function[arm], &ssa.phis[join.index()]);
    let mut work = block.statements.iter().filter(|it| !matches!(it.op, Op::Tally { .. }));
    block.terminator == Terminator::Jump(join)
        && ssa.dominators.predecessors(arm) == [head]
        && ssa.dominators.predecessors(join).len() == 2
        && ssa.phis[arm.index()].is_empty()
        && work.clone().count() <= MAX_SPECULATED
        && work.all(is_cheap)
        && (1..=MAX_SELECTS).contains(&phis.len())
        && phis.iter().all(|phi| ssa.function.registers[phi.to.index()] == Type::Int)
}

/// A register that tells the outcome of a test, and whether it is zero if the test holds.
fn emit_key(ssa: &mut SsaFunction, id: BlockId, test: Test) -> Option<(Register, bool)> {
    let to = Register(ssa.function.registers.len() as u32);
    let (op, is_zero_if_yes) = match test {
        Test::IsZero { value } => return Some((value, true)),
        Test::Equal { left, right } => (Op::Sum { to, left, right, factor: -1 }, true),
        Test::IsLess { left, right } => (Op::Less { to, left, right }, false),
        _ => return None,
    };
    let block = &mut ssa.function[id];
    block.statements.push(Statement { op, origin: block.origin });
    Some((ssa.function.add_register(Type::Int), is_zero_if_yes))
}

fn merge(ssa: &mut SsaFunction, [head, arm, join]: [BlockId; 3], key: Register, is_arm_zero: bool) {
    let mut speculated = mem::take(&mut ssa.function[arm].statements);
    // Tallies that stand together share one counter.
    speculated.sort_by_key(|it| !it.op.is_for_profile());
    for statement in &mut speculated {
        if let Op::Tally { tally } = statement.op {
            statement.op = Op::TallyIf { tally, key, is_zero: is_arm_zero };
        }
    }
    let block = &mut ssa.function[head];
    block.statements.extend(speculated);
    for phi in mem::take(&mut ssa.phis[join.index()]) {
        let [(from, mut if_zero), (_, mut otherwise)] = phi.inputs[..] else {
            unreachable!("the join has two predecessors")
        };
        if (from == arm) != is_arm_zero {
            mem::swap(&mut if_zero, &mut otherwise);
        }
        let op = Op::Select { to: phi.to, key, if_zero, otherwise };
        block.statements.push(Statement { op, origin: block.origin });
    }
    block.terminator = Terminator::Jump(join);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_ssa_function};

    fn triangle(branch: &str, arm: &str) -> String {
        format!(
            "f0: main, r0-r3 int
             b0:
               read_integer r0
               read_integer r1
               if {branch}
             b1:
               {arm}
               goto b2
             b2:
               phi r3, b0: r0, b1: r2
               write_line r3
               return"
        )
    }

    #[test]
    fn selects_by_each_sense_of_a_comparison() {
        for (targets, operands) in [("b1 else b2", "r0, r2"), ("b2 else b1", "r2, r0")] {
            assert_rewrites(
                each_ssa_function(convert),
                &triangle(&format!("is_less r0, r1 then {targets}"), "linear r2, r0, 1, 1"),
                &format!(
                    "f0: main, r0-r4 int
                     b0:
                       read_integer r0
                       read_integer r1
                       less r4, r0, r1
                       linear r2, r0, 1, 1
                       select r3, r4, {operands}
                       goto b2
                     b1:
                       return
                     b2:
                       write_line r3
                       return"
                ),
            );
        }
    }

    #[test]
    fn counts_the_arm_by_the_key() {
        assert_rewrites(
            each_ssa_function(convert),
            &triangle("is_zero r1 then b2 else b1", "tally t0\n const r2, 7"),
            "f0: main, r0-r3 int
             b0:
               read_integer r0
               read_integer r1
               tally_if t0, r1, false
               const r2, 7
               select r3, r1, r0, r2
               goto b2
             b1:
               return
             b2:
               write_line r3
               return",
        );
    }

    #[test]
    fn leaves_an_arm_that_is_slow_or_has_an_effect() {
        for arm in ["quotient r2, r0, r1", "read_integer r2"] {
            assert_unchanged(
                each_ssa_function(convert),
                &triangle("is_zero r1 then b1 else b2", arm),
            );
        }
    }
}
