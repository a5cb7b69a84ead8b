//! The `--timeout` deadline, and a way to enforce it on blocking work.

use std::panic;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::threads::{self, LARGE_STACK_BYTES};

/// How long a write may take after the deadline.
const GRACE: Duration = Duration::from_secs(1);

/// The default never expires.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub fn after(timeout: Option<Duration>) -> Self {
        Self(timeout.and_then(|timeout| Instant::now().checked_add(timeout)))
    }

    pub fn is_past(self) -> bool {
        self.0.is_some_and(|end| Instant::now() >= end)
    }

    /// Extends the deadline to at least `GRACE` from now, so that a run's final output is lost only
    /// if its reader has stalled.
    pub(crate) fn with_grace(self) -> Self {
        Self(self.0.map(|end| end.max(Instant::now() + GRACE)))
    }

    /// Runs uninterruptible work on a thread. If the deadline passes first, the result is `None`
    /// and the thread is abandoned.
    pub fn run_until<T: Send + 'static>(
        self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let Some(end) = self.0 else { return Some(work()) };
        let (sender, result) = mpsc::channel();
        let worker = threads::spawn(LARGE_STACK_BYTES, move || drop(sender.send(work()))).ok()?;
        match result.recv_timeout(end.saturating_duration_since(Instant::now())) {
            Ok(value) => Some(value),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => panic::resume_unwind(worker.join().err()?),
        }
    }
}
