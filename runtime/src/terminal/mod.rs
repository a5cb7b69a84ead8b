//! A run's link to the terminal: buffered output, Ctrl-C and the timeout.
//!
//! Code that works or waits for long must call `Terminal::poll` or `Terminal::sleep` regularly.

mod blocking;
#[allow(unsafe_code)]
mod escapes;
#[allow(unsafe_code)]
mod interrupt;
mod output;
mod text_filter;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{io, thread};

use auph_vm::host::Halt;

pub use self::blocking::Blocking;
pub(crate) use self::blocking::RETRY_INTERVAL;
pub(crate) use self::escapes::stderr_takes_escapes;
pub use self::interrupt::end_by_interrupt;
use self::output::{Output, Stream};
use crate::deadline::Deadline;

/// The exit status of a process that Ctrl-C has ended.
pub const INTERRUPTED_STATUS: u8 = 130;

/// The longest that output stays in the buffer, and that any wait goes without a poll.
pub(crate) const POLL_INTERVAL: Duration = Duration::from_millis(25);

pub(crate) struct Terminal {
    output: Output,
    deadline: Deadline,
    interrupted: Arc<AtomicBool>,
}

impl Terminal {
    /// Installs the handler for Ctrl-C. The first one halts the run cleanly, and a second one ends
    /// the process at once.
    pub(crate) fn new(deadline: Deadline) -> io::Result<Self> {
        let mut terminal =
            Self { output: Output::new(), deadline, interrupted: interrupt::listen()? };
        terminal.set_deadline(deadline);
        Ok(terminal)
    }

    pub(crate) fn set_deadline(&mut self, deadline: Deadline) {
        (self.deadline, self.output.deadline) = (deadline, deadline);
    }

    pub(crate) fn clear_interrupt(&mut self) {
        self.interrupted.store(false, Ordering::Relaxed);
    }

    /// Stops `poll` from reporting the time limit. A write that blocks still times out.
    pub(crate) fn stop_polling_deadline(&mut self) {
        self.deadline = Deadline::default();
    }

    /// Checks for Ctrl-C and the time limit, and flushes output that is due.
    pub(crate) fn poll(&mut self) -> Result<(), Halt> {
        if self.interrupted.load(Ordering::Relaxed) {
            Err(Halt::Interrupted)
        } else if self.deadline.is_past() {
            Err(Halt::TimeLimit)
        } else if self.output.flushed_at.elapsed() >= POLL_INTERVAL {
            self.output.flush()
        } else {
            Ok(())
        }
    }

    /// Flushes, sleeps for `time` or one poll interval, whichever is shorter, and polls.
    pub(crate) fn sleep(&mut self, time: Duration) -> Result<(), Halt> {
        self.output.flush()?;
        thread::sleep(time.min(POLL_INTERVAL));
        self.poll()
    }

    pub(crate) fn show_progress(&mut self, line: impl FnOnce() -> String) -> Result<(), Halt> {
        self.output.show_progress(line)
    }

    pub(crate) fn clear_progress(&mut self) -> Result<(), Halt> {
        self.output.clear_progress()
    }

    pub(crate) fn flush(&mut self) -> Result<(), Halt> {
        self.output.flush()
    }

    pub(crate) fn write_stdout(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.output.write(Stream::Stdout, bytes)
    }

    /// Writes to standard error, after all output so far.
    pub(crate) fn write_stderr(&mut self, text: &str) -> Result<(), Halt> {
        self.output.write(Stream::Stderr, text.as_bytes())
    }
}
