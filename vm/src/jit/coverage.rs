//! The instructions that have no translation. Machine code always side-exits before one.

use crate::bytecode::{Instruction, Op};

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
            | Op::GiveUp {}
            | Op::Tally { .. }
            | Op::TallyCell { .. }
            | Op::TallySeries { .. }
            | Op::TallyFrom { .. }
            | Op::TallyTravel { .. }
    };
}

pub(super) use interpreted_op;

pub(super) fn is_interpreted(instruction: Instruction) -> bool {
    matches!(instruction, Instruction::Op(interpreted_op!()))
}
