//! The instructions that Cranelift has no translation for. Machine code always side-exits before one.

use crate::bytecode::{Instruction, Op, Test};

/// A pattern for those operations. The translator's match is exhaustive, so a new operation must
/// have either an arm there or a line here.
macro_rules! interpreted_op {
    () => {
        Op::ReadInteger { .. }
            | Op::WriteInteger { .. }
            | Op::Play { .. }
            | Op::Wait { .. }
            | Op::ReadPicture { .. }
            | Op::GiveUp {}
            | Op::TallyCell { .. }
            | Op::TallySeries { .. }
            | Op::TallyFrom { .. }
            | Op::TallyTravel { .. }
    };
}

/// Likewise for the tape's operations. A module that has one goes to the tape compiler.
macro_rules! tape_op {
    () => {
        Op::Resize { .. }
            | Op::Retype { .. }
            | Op::Fence { .. }
            | Op::Load { .. }
            | Op::Store { .. }
            | Op::Set { .. }
            | Op::Add { .. }
            | Op::Assign { .. }
            | Op::AddScaled { .. }
            | Op::AddProduct { .. }
            | Op::AddLocated { .. }
            | Op::AddTimes { .. }
            | Op::Limit { .. }
            | Op::Power { .. }
            | Op::Divide { .. }
            | Op::Remainder { .. }
            | Op::Move { .. }
            | Op::Scan { .. }
            | Op::ReadCharacter { .. }
            | Op::WriteCharacter { .. }
            | Op::ReadByte { .. }
            | Op::WriteByte { .. }
            | Op::Count { .. }
            | Op::CountIterations { .. }
            | Op::RandomSide { .. }
            | Op::Dash { .. }
            | Op::DashFrom { .. }
            | Op::SetSpeed { .. }
            | Op::SetVisible { .. }
    };
}

macro_rules! tape_test {
    () => {
        Test::Within { .. } | Test::CellIs { .. } | Test::Launch { .. }
    };
}

pub(super) use {interpreted_op, tape_op, tape_test};

pub(super) fn is_interpreted(instruction: Instruction) -> bool {
    is_for_tape(instruction) || matches!(instruction, Instruction::Op(interpreted_op!()))
}

pub(super) fn is_for_tape(instruction: Instruction) -> bool {
    matches!(
        instruction,
        Instruction::Op(tape_op!()) | Instruction::Branch { test: tape_test!(), .. }
    )
}
