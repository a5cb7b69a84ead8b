//! Code generation: inserts `share` instructions, allocates registers, and linearises the blocks.

mod register_allocation;
mod sharing;

use auph_vm::bytecode::{self, Address, Code, Instruction, Op};
use auph_vm::debug::DebugInfo;

use crate::ir::{BlockId, Function, Program, Terminator};

/// Blocks are laid out in the order of their numbers.
pub(crate) fn generate(program: Program) -> Code {
    let functions = program.functions.into_iter().map(|mut function| {
        sharing::insert_shares(&mut function);
        register_allocation::allocate(&mut function);
        linearise(function)
    });
    Code { functions: functions.collect(), inlined: program.inlined, pools: program.pools }
}

/// Gives each variable a slot of its own, and records that in `info`.
pub(crate) fn generate_for_debugger(program: Program, info: &mut DebugInfo) -> Code {
    let variables = info.registers_mut(program.functions.len());
    let functions =
        program.functions.into_iter().zip(variables).map(|(mut function, variables)| {
            sharing::insert_shares(&mut function);
            // A copy to itself has kept its register live for that.
            for block in &mut function.blocks {
                block.statements.retain(|it| !matches!(it.op, Op::Copy { to, from } if to == from));
            }
            register_allocation::allocate_with_variables(&mut function, variables);
            linearise(function)
        });
    Code { functions: functions.collect(), inlined: program.inlined, pools: program.pools }
}

fn linearise(function: Function) -> bytecode::Function {
    let mut addresses = Vec::with_capacity(function.blocks.len());
    let mut length = 0;
    for (id, block) in function.block_ids().zip(&function.blocks) {
        addresses.push(Address(length as u32));
        length += block.statements.len()
            + terminator_instructions(block.terminator, id, |_| Address(0)).count();
    }

    let (mut instructions, mut origins) = (Vec::with_capacity(length), Vec::with_capacity(length));
    for (id, block) in function.block_ids().zip(function.blocks) {
        for statement in block.statements {
            instructions.push(Instruction::Op(statement.op));
            origins.push(statement.origin);
        }
        for jump in
            terminator_instructions(block.terminator, id, |target| addresses[target.index()])
        {
            instructions.push(jump);
            origins.push(block.origin);
        }
    }
    bytecode::Function { name: function.name, registers: function.registers, instructions, origins }
}

/// The instructions that end block `id`. A jump to the next block is left out.
fn terminator_instructions(
    terminator: Terminator,
    id: BlockId,
    address: impl Fn(BlockId) -> Address,
) -> impl Iterator<Item = Instruction> {
    let next = BlockId(id.0 + 1);
    let jump = |target| (target != next).then(|| Instruction::Jump(address(target)));
    let pair = match terminator {
        Terminator::Return => [Some(Instruction::Return), None],
        Terminator::Jump(target) => [jump(target), None],
        Terminator::Branch { test, yes, no } => {
            let (when, taken, other) = if no == next { (true, yes, no) } else { (false, no, yes) };
            [Some(Instruction::Branch { test, when, target: address(taken) }), jump(other)]
        }
    };
    pair.into_iter().flatten()
}
