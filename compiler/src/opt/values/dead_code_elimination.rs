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
