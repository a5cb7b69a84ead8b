//! Explains the side exits of a profiled run in the program's terms.

use super::Driver;
use crate::bytecode::{EffectClass, Instruction, Op, Type};
use crate::language::DataModel;
use crate::machine::Location;
use crate::machine::osr::{ExitReason, ExitSite};
use crate::profile::ExitCause;
use crate::source::Span;

impl Driver<'_> {
    pub(super) fn side_exits(&self) -> Vec<(Span, ExitCause, u64)> {
        let explain = |(&ExitSite { at, reason }, &count)| {
            let (function, mut group) = self.machine().code_map.group(at)?;
            let first = Location::new(function, group.start);
            let explained = group.find_map(|address| {
                let member = Location::new(function, address);
                Some((member, cause(reason, member.instruction(&self.module.code))?))
            });
            let (location, cause) = explained.unwrap_or((first, self.usual_cause(reason)));
            Some((self.span_of(location), cause, count))
        };
        self.machine().profile.side_exits.iter().flatten().filter_map(explain).collect()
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
