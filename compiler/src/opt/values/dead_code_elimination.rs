//! Dead code elimination, by mark and sweep: removes the phis and removable operations whose
//! results reach no effect and no branch. That includes dead cycles through phis.

use std::mem;

use auph_vm::bytecode::{Op, Register};

use crate::ir::{Phi, SsaFunction, Statement};

#[derive(Clone, Copy)]
enum Definition<'a> {
    /// Its operands are already marked.
    Marked,
    Phi(&'a Phi),
    Statement(&'a Statement),
}

pub(super) fn eliminate(ssa: &mut SsaFunction) {
    let is_needed = needed_registers(ssa, || true);
    let is_needed = |register: Register| is_needed[register.index()];
    for (block, phis) in ssa.function.blocks.iter_mut().zip(&mut ssa.phis) {
        phis.retain(|phi| is_needed(phi.to));
        block.statements.retain(|statement| {
            !statement.op.effects().is_removable() || statement.written().is_some_and(is_needed)
        });
    }
}

/// For each register, whether its value is needed. `is_put_live` is called once for each `put`, in
/// block order, and a `put` that is not live does not make its operand needed.
pub(super) fn needed_registers(
    ssa: &SsaFunction,
    mut is_put_live: impl FnMut() -> bool,
) -> Vec<bool> {
    let mut definitions = vec![Definition::Marked; ssa.function.registers.len()];
    let mut worklist = Vec::new();
    for (block, phis) in ssa.function.blocks.iter().zip(&ssa.phis) {
        phis.iter().for_each(|phi| definitions[phi.to.index()] = Definition::Phi(phi));
        for statement in &block.statements {
            match statement.written().filter(|_| statement.op.effects().is_removable()) {
                Some(to) => definitions[to.index()] = Definition::Statement(statement),
                None if matches!(statement.op, Op::Put { .. }) && !is_put_live() => {}
                None => statement.reads(|register| worklist.push(register)),
            }
        }
        block.terminator.reads(|register| worklist.push(register));
    }

    let mut is_needed = vec![false; definitions.len()];
    while let Some(register) = worklist.pop() {
        is_needed[register.index()] = true;
        match mem::replace(&mut definitions[register.index()], Definition::Marked) {
            Definition::Marked => {}
            Definition::Phi(phi) => worklist.extend(phi.inputs.iter().map(|&(_, input)| input)),
            Definition::Statement(statement) => statement.reads(|operand| worklist.push(operand)),
        }
    }
    is_needed
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_ssa_function};

    #[test]
    fn removes_unused_pure_operations_and_loads() {
        assert_rewrites(
            each_ssa_function(eliminate),
            "f0: main, r0-r2 int
             b0:
               get r0, g0
               linear r1, r0, 2, 0
               const r2, 1
               write_line r2
               return
             g0: int",
            "f0: main, r0-r2 int
             b0:
               const r2, 1
               write_line r2
               return
             g0: int",
        );
    }

    #[test]
    fn removes_a_dead_cycle_through_a_phi() {
        assert_rewrites(
            each_ssa_function(eliminate),
            "f0: main, r0-r2 int
             b0:
               const r0, 0
               goto b1
             b1:
               phi r1, b0: r0, b1: r2
               linear r2, r1, 1, 1
               goto b1",
            "f0: main, r0-r2 int
             b0:
               goto b1
             b1:
               goto b1",
        );
    }

    #[test]
    fn keeps_operations_that_may_fail_or_have_effects() {
        assert_unchanged(
            each_ssa_function(eliminate),
            "f0: main, r0-r1 int, r2 branches, r3-r4 adic
             b0:
               read_integer r0
               clear r2
               lookup_at r1, r2, <1<
               small r3, 2
               operate_by r4, r3, ^, 99
               return",
        );
    }

    #[test]
    fn keeps_what_a_branch_or_a_store_uses() {
        assert_unchanged(
            each_ssa_function(eliminate),
            "f0: main, r0-r1 int
             b0:
               const r0, 1
               const r1, 2
               put g0, r0
               if is_zero r1 then b1 else b2
             b1:
               return
             b2:
               return
             g0: int",
        );
    }
}
