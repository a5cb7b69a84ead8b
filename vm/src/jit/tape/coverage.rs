//! The code that the tape compiler takes.

use crate::bytecode::{Code, Instruction, Op, Test};
use crate::jit::coverage::is_for_tape;

/// Whether the module uses the tape or the dispatcher. The choice of back end is for the whole
/// module, because the two have different conventions for calls.
pub(in crate::jit) fn is_tape_code(code: &Code) -> bool {
    code.functions.iter().flat_map(|function| &function.instructions).copied().any(is_for_tape)
}

/// Whether machine code always side-exits before the group.
pub(super) fn is_interpreted(group: &[Instruction]) -> bool {
    // I/O may side-exit, so nothing can come before it.
    !group.iter().copied().all(has_translation) || group[1..].iter().copied().any(is_io)
}

fn is_io(instruction: Instruction) -> bool {
    let Instruction::Op(op) = instruction else { return false };
    matches!(
        op,
        Op::ReadCharacter { .. }
            | Op::WriteCharacter { .. }
            | Op::ReadByte { .. }
            | Op::WriteByte { .. }
    )
}

/// True of the tape's own instructions, and of those on registers that the tape passes emit.
fn has_translation(instruction: Instruction) -> bool {
    match instruction {
        Instruction::Jump(_) | Instruction::Return => true,
        Instruction::Branch { test, .. } => matches!(
            test,
            Test::CellIs { .. }
                | Test::Within { .. }
                | Test::Launch { .. }
                | Test::IsZero { .. }
                | Test::Equal { .. }
        ),
        Instruction::Op(op) => {
            is_io(instruction)
                || is_cell_arithmetic(op)
                || matches!(
                    op,
                    Op::Move { .. }
                        | Op::Scan { .. }
                        | Op::Call { .. }
                        | Op::Load { .. }
                        | Op::Limit { .. }
                        | Op::Const { .. }
                        | Op::Clear { .. }
                        | Op::Copy { .. }
                        | Op::Linear { .. }
                        | Op::Product { .. }
                        | Op::Quotient { .. }
                        | Op::Count { .. }
                        | Op::CountIterations { .. }
                        | Op::RandomSide { .. }
                        | Op::Dash { .. }
                        | Op::DashFrom { .. }
                        | Op::SetSpeed { .. }
                        | Op::SetVisible { .. }
                        | Op::Tally { .. }
                        | Op::TallyCell { .. }
                        | Op::TallySeries { .. }
                        | Op::TallyFrom { .. }
                        | Op::TallyTravel { .. }
                )
        }
    }
}

/// Whether the operation writes one cell, has no other effect, and cannot side-exit.
pub(super) fn is_cell_arithmetic(op: Op) -> bool {
    matches!(
        op,
        Op::Store { .. }
            | Op::Set { .. }
            | Op::Add { .. }
            | Op::Assign { .. }
            | Op::AddScaled { .. }
            | Op::AddProduct { .. }
            | Op::AddLocated { .. }
            | Op::AddTimes { .. }
            | Op::Power { .. }
            | Op::Divide { .. }
            | Op::Remainder { .. }
    )
}
