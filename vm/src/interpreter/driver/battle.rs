//! A run in which the host sees every launch.

use super::Driver;
use crate::arrows::{ArrowId, DASH_REACH, Effect, Event, Launch, Side};
use crate::bytecode::{Instruction, Op, Test, Verified};
use crate::host::{Halt, Host, RunError, Settings};
use crate::interpreter::Store;
use crate::interpreter::program::Purpose;

/// Runs a module, and tells the host of each [`Event`] after all the output that comes before it.
/// Only a module's general code has every launch.
pub fn play(module: &Verified, settings: Settings, host: &mut dyn Host) -> Result<(), RunError> {
    Driver::new(&module.code, settings, host, Purpose::Battle)?
        .run_in(&mut Store::for_code(&module.code))
}

pub(in crate::interpreter) fn is_event(instruction: Instruction) -> bool {
    match instruction {
        Instruction::Op(op) => matches!(
            op,
            Op::Dash { .. } | Op::DashFrom { .. } | Op::SetSpeed { .. } | Op::SetVisible { .. }
        ),
        Instruction::Branch { test, .. } => matches!(test, Test::Launch { .. }),
        Instruction::Jump(_) | Instruction::Return => false,
    }
}

impl Driver<'_> {
    /// Says whether the arrow survives.
    pub(super) fn launch(
        &mut self,
        arrow: ArrowId,
        side: Option<Side>,
        effect: Effect,
    ) -> Result<bool, Halt> {
        let survives = self.machine.dispatcher.launch(side);
        let side = side.unwrap_or_else(|| self.machine.dispatcher.random_side());
        self.report(Event::Launch(Launch { arrow, side, effect, is_destroyed: !survives }))?;
        Ok(survives)
    }

    /// For an operation that is an event.
    pub(super) fn enact(&mut self, op: Op) -> Result<(), Halt> {
        let (side, reach) = match op {
            Op::SetSpeed { pixels } => return self.report(Event::SetSpeed(pixels)),
            Op::SetVisible { arrows } => return self.report(Event::SetVisible(arrows)),
            Op::Dash { side, reach } => (side, reach),
            Op::DashFrom { side } => (Side::from_bits(*self.stack.register(side)), DASH_REACH),
            _ => unreachable!("{op} is no event"),
        };
        self.machine.dispatcher.dash(side, reach);
        self.report(Event::Dash(side))
    }

    fn report(&mut self, event: Event) -> Result<(), Halt> {
        self.machine.streams.hand_over(self.host)?;
        self.host.on_event(event)
    }
}
