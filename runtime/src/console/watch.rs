//! What must go on while a run works or waits: output is flushed, and its time may run out.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{io, thread};

use auph_vm::host::Halt;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

use super::output::{Output, Stream};
use super::{INTERRUPTED_STATUS, PATIENCE};
use crate::deadline::Deadline;

pub(crate) struct Watch {
    pub(super) output: Output,
    pub(super) deadline: Deadline,
    interrupted: Arc<AtomicBool>,
}

impl Watch {
    /// From here on Ctrl-C ends the run in good order, and a second one ends the process at once.
    pub(super) fn new(deadline: Deadline) -> io::Result<Self> {
        let interrupted = Arc::new(AtomicBool::new(false));
        flag::register_conditional_shutdown(
            SIGINT,
            INTERRUPTED_STATUS.into(),
            interrupted.clone(),
        )?;
        flag::register(SIGINT, interrupted.clone())?;
        let mut watch = Self { output: Output::new(), deadline, interrupted };
        watch.restart(deadline);
        Ok(watch)
    }

    pub(super) fn restart(&mut self, deadline: Deadline) {
        (self.deadline, self.output.deadline) = (deadline, deadline);
        self.interrupted.store(false, Ordering::Relaxed);
    }

    pub(crate) fn poll(&mut self) -> Result<(), Halt> {
        if self.interrupted.load(Ordering::Relaxed) {
            Err(Halt::Interrupted)
        } else if self.deadline.is_past() {
            Err(Halt::TimeLimit)
        } else if self.output.flushed_at.elapsed() >= PATIENCE {
            self.output.flush()
        } else {
            Ok(())
        }
    }

    /// Sleeps for `time`, or for as much of it as may pass without a poll.
    pub(crate) fn nap(&mut self, time: Duration) -> Result<(), Halt> {
        self.output.flush()?;
        thread::sleep(time.min(PATIENCE));
        self.poll()
    }

    pub(crate) fn show_progress(&mut self, line: impl FnOnce() -> String) -> Result<(), Halt> {
        self.output.show_progress(line)
    }

    /// Writes to standard error, after all output so far.
    pub(crate) fn say(&mut self, text: &str) -> Result<(), Halt> {
        self.output.write(Stream::Error, text.as_bytes())
    }
}
