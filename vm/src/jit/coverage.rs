//! The instructions that have no translation. Machine code always side-exits before one.

use crate::bytecode::Instruction;

/// A pattern for those operations. The translator's match is exhaustive, so a new operation must
/// have either an arm there or a line here.
macro_rules! interpreted_op {
    () => {
        Op::Resize { .. }
            | Op::Retype { .. }
            | Op::Fence {}
            | Op::ReadInteger { .. }
            | Op::WriteInteger { .. }
            | Op::Play { .. }
            | Op::Wait { .. }
            | Op::ReadPicture { .. }
            | Op::ReadNumber { .. }
            | Op::WriteNumber { .. }
            | Op::Mark { mark: Mark::Open | Mark::Close, .. }
            | Op::Defer { .. }
            | Op::GiveUp {}
            | Op::Tabulate { .. }
            | Op::Digit { .. }
            | Op::Record { .. }
            | Op::Assemble { .. }
            | Op::Tally { .. }
            | Op::TallyCell { .. }
            | Op::TallySeries { .. }
            | Op::TallyFrom { .. }
            | Op::TallyTravel { .. }
    };
}

/// Likewise for the tests of branches.
macro_rules! interpreted_test {
    () => {
        Test::IsAsMade { .. } | Test::HasMember { .. } | Test::IsFilled { .. }
    };
}

pub(super) use {interpreted_op, interpreted_test};

pub(super) fn is_interpreted(instruction: Instruction) -> bool {
    use crate::adic::Mark;
    use crate::bytecode::{Op, Test};
    matches!(
        instruction,
        Instruction::Op(interpreted_op!()) | Instruction::Branch { test: interpreted_test!(), .. }
    )
}
