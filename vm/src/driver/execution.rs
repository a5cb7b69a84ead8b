//! A run that its caller drives, for a host that cannot block, such as a web page.

use super::Driver;
use super::store::Store;
use crate::bytecode::Verified;
use crate::host::{Halt, Host, RunError, Settings};
use crate::interpreter::Mode;
use crate::machine::Exit;

/// A run in progress.
pub struct Execution<'a> {
    pub(super) driver: Driver<'a>,
    pub(super) store: Store,
    outcome: Option<Result<(), RunError>>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub enum Status {
    Running,
    /// A read gave [`Halt::Suspended`]. The next advance reads again.
    Suspended,
    /// The host has been given all the output.
    Ended(Result<(), RunError>),
}

impl<'a> Execution<'a> {
    /// What [`run`](crate::run) does, a stretch at a time.
    pub fn run(
        module: &'a Verified,
        settings: Settings,
        host: &'a mut dyn Host,
    ) -> Result<Self, Halt> {
        Driver::new(module, settings, host, Mode::Run).map(Self::start)
    }

    /// What [`play`](crate::play) does. An advance reports at most one event.
    pub fn play(
        module: &'a Verified,
        settings: Settings,
        host: &'a mut dyn Host,
    ) -> Result<Self, Halt> {
        Driver::new(module, settings, host, Mode::Battle).map(Self::start)
    }

    pub(super) fn start(mut driver: Driver<'a>) -> Self {
        let mut store = Store::default();
        let started = driver.start(&mut store);
        let outcome = started.is_err().then(|| driver.finish(started, &mut store));
        Self { driver, store, outcome }
    }

    /// Runs to the end of a slice, or through the next instruction that needs the driver. One
    /// operation on huge numbers can take long, and so can an endless scan; both poll the host.
    pub fn advance(&mut self) -> Status {
        if self.outcome.is_none() {
            match self.driver.advance() {
                Ok(()) if self.driver.exit != Exit::Finished => return Status::Running,
                Err(Halt::Suspended) => return Status::Suspended,
                ran => self.outcome = Some(self.driver.finish(ran, &mut self.store)),
            }
        }
        self.outcome.clone().map_or(Status::Running, Status::Ended)
    }
}
