//! The end of the time that `--timeout` allows, and a way to hold any work to it.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};
use std::{panic, thread};

/// As much as the main thread has.
const STACK_BYTES: usize = 8 << 20;
/// How long a write may take when time is already up.
const GRACE: Duration = Duration::from_secs(1);

/// The default is never.
#[derive(Clone, Copy, Debug, Default)]
pub struct Deadline(Option<Instant>);

impl Deadline {
    pub fn after(timeout: Option<Duration>) -> Self {
        Self(timeout.and_then(|timeout| Instant::now().checked_add(timeout)))
    }

    pub fn is_past(self) -> bool {
        self.0.is_some_and(|end| Instant::now() >= end)
    }

    /// For the last words of a run, which only a reader that has stalled should lose.
    pub(crate) fn with_grace(self) -> Self {
        Self(self.0.map(|end| end.max(Instant::now() + GRACE)))
    }

    /// Does work that cannot be interrupted. If time runs out first, the result is `None`, and the
    /// work is left behind on its thread.
    pub fn run_until<T: Send + 'static>(
        self,
        work: impl FnOnce() -> T + Send + 'static,
    ) -> Option<T> {
        let Some(end) = self.0 else { return Some(work()) };
        let (outgoing, result) = mpsc::channel();
        let builder = thread::Builder::new().stack_size(STACK_BYTES);
        let worker = builder.spawn(move || drop(outgoing.send(work()))).ok()?;
        match result.recv_timeout(end.saturating_duration_since(Instant::now())) {
            Ok(value) => Some(value),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => panic::resume_unwind(worker.join().err()?),
        }
    }
}
