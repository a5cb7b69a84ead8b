//! Tests that a program is well formed. Debug builds do so before and after the optimiser.

use auph_vm::bytecode::{Address, FunctionId, Instruction, VerifyError, check_operands};

use super::{BlockId, Function, Program, Terminator};

pub(crate) fn check(program: &Program) -> Result<(), VerifyError> {
    if program.functions.is_empty() {
        return Err(VerifyError::NoEntry);
    }
    program.functions.iter().try_for_each(|function| check_function(function, program))
}

fn check_function(function: &Function, program: &Program) -> Result<(), VerifyError> {
    if function.blocks.is_empty() {
        return Err(VerifyError::NoEnd);
    }
    let is_callable = |id: FunctionId| (1..program.functions.len()).contains(&id.index());
    if !function.callees().all(is_callable) {
        return Err(VerifyError::BadCall);
    }
    for block in &function.blocks {
        let is_target = |id: BlockId| (1..function.blocks.len()).contains(&id.index());
        if !block.terminator.successors().all(is_target) {
            return Err(VerifyError::BadJump);
        }
        if let Terminator::Branch { test, .. } = block.terminator {
            let branch = Instruction::Branch { test, when: true, target: Address(0) };
            check_operands(branch, &function.registers, &program.pools)?;
        }
        let origins = block.statements.iter().map(|statement| statement.origin);
        let mut inlined = origins.chain([block.origin]).filter_map(|origin| origin.inside);
        if inlined.any(|id| id.0 as usize >= program.inlined.len()) {
            return Err(VerifyError::BadOrigin);
        }
    }
    function
        .ops()
        .try_for_each(|op| check_operands(Instruction::Op(op), &function.registers, &program.pools))
}
