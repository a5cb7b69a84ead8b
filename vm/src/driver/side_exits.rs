//! Explains the side exits of a profiled run in the program's terms.

use super::Driver;
use crate::bytecode::{EffectClass, Instruction, Op, Type};
use crate::language::DataModel;
use crate::machine::osr::ExitReason;
use crate::machine::{CodeOffset, Location};
use crate::profile::ExitCause;
use crate::source::Span;

/// Running out of fuel and stopping for a sample are no fault of the program's.
const REPORTED: [ExitReason; 3] =
    [ExitReason::LeftRegion, ExitReason::SlowPath, ExitReason::GuardFailure];

impl Driver<'_> {
    pub(super) fn side_exits(&self) -> Vec<(Span, ExitCause, u64)> {
        let (machine, mut exits) = (self.machine(), Vec::new());
        for (handler, counts) in (0..).map(CodeOffset).zip(&machine.profile.side_exits) {
            for reason in REPORTED.into_iter().filter(|&reason| counts[reason as usize] > 0) {
                let Some((function, group)) = machine.code_map.group(handler) else { continue };
                let explained = group.clone().find_map(|address| {
                    let member = Location::new(function, address);
                    Some((member, cause(reason, member.instruction(&self.module.code))?))
                });
                let first = Location::new(function, group.start);
                let (location, cause) = explained.unwrap_or((first, self.usual_cause(reason)));
                exits.push((self.span_of(location), cause, counts[reason as usize]));
            }
        }
        exits
    }

    /// For a group that gives no hint, as when a loop's header checks its assumptions.
    fn usual_cause(&self, reason: ExitReason) -> ExitCause {
        match (reason, self.module.language.info().data_model) {
            (ExitReason::GuardFailure, DataModel::Tape) => ExitCause::TapeEnd,
            (ExitReason::GuardFailure, DataModel::Adic) => ExitCause::NumberKind,
            (ExitReason::GuardFailure, DataModel::Trees) => ExitCause::TreeShape,
            (ExitReason::LeftRegion, _) => ExitCause::RegionEnd,
            _ => ExitCause::Untranslated,
        }
    }
}

/// Why that instruction would take its slow path; `None` if it has none, or the exit was no such.
fn cause(reason: ExitReason, instruction: Instruction) -> Option<ExitCause> {
    if reason != ExitReason::SlowPath {
        return None;
    }
    let mut has_numbers = false;
    instruction.registers(|_, _, kind| has_numbers |= kind == Some(Type::Adic));
    let Instruction::Op(op) = instruction else {
        return has_numbers.then_some(ExitCause::Collection);
    };
    match op {
        Op::Call { .. } => Some(ExitCause::Call),
        Op::Move { .. } | Op::Scan { .. } => Some(ExitCause::TapeEnd),
        Op::ReadCharacter { .. }
        | Op::ReadInteger { .. }
        | Op::ReadByte { .. }
        | Op::ReadPicture { .. }
        | Op::WriteCharacter { .. }
        | Op::WriteInteger { .. }
        | Op::WriteByte { .. }
        | Op::WriteLine { .. }
        | Op::WriteBit { .. }
        | Op::Play { .. }
        | Op::Wait { .. } => Some(ExitCause::InputOutput),
        Op::Update { .. }
        | Op::UpdateAt { .. }
        | Op::Adopt { .. }
        | Op::Sprout { .. }
        | Op::Blank { .. } => Some(ExitCause::Collection),
        _ => (has_numbers && op.effects() != EffectClass::Pure).then_some(ExitCause::Collection),
    }
}
