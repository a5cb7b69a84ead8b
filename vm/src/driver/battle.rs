//! A run in which the host sees every launch and dash.

use super::Driver;
use super::store::Store;
use crate::arrows::{ArrowId, Effect, Event, Launch, Side};
use crate::bytecode::Verified;
use crate::host::{Halt, Host, RunError, Settings};
use crate::interpreter::Mode;
use crate::machine::CodeOffset;

/// Runs a module, and tells the host of each [`Event`] after all the output that comes before it.
/// Only a module's general code has every launch.
pub fn play(module: &Verified, settings: Settings, host: &mut dyn Host) -> Result<(), RunError> {
    Driver::new(module, settings, host, Mode::Battle)?.run_to_end(&mut Store::default())
}

/// The instruction, the depth of calls and the number of launches.
pub(super) type Progress = (CodeOffset, u64, u64);

impl Driver<'_> {
    /// Only an arrow changes the tape. So if a whole slice has launched none, and has ended where
    /// it began, so will every other.
    pub(super) fn check_progress(&mut self) -> Result<(), Halt> {
        let machine = self.machine();
        let progress = (machine.pc, machine.stack.bytes_in_use(0), machine.dispatcher.launches);
        match self.progress.replace(progress) == Some(progress) {
            true => self.report(Event::Stalled),
            false => Ok(()),
        }
    }

    /// Returns whether the arrow survives.
    pub(super) fn launch(
        &mut self,
        arrow: ArrowId,
        side: Option<Side>,
        effect: Effect,
    ) -> Result<bool, Halt> {
        let dispatcher = &mut self.machine_mut().dispatcher;
        let survives = dispatcher.launch(side);
        let side = side.unwrap_or_else(|| dispatcher.random_side());
        self.report(Event::Launch(Launch { arrow, side, effect, is_destroyed: !survives }))?;
        Ok(survives)
    }

    pub(super) fn dash(&mut self, side: Side, reach: u8) -> Result<(), Halt> {
        self.machine_mut().dispatcher.dash(side, reach);
        self.report(Event::Dash(side))
    }

    pub(super) fn report(&mut self, event: Event) -> Result<(), Halt> {
        self.flush()?;
        self.host.on_event(event)
    }
}
