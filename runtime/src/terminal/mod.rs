//! A run's link to the terminal: buffered output, Ctrl-C and the timeout.
//!
//! Code that works or waits for long must call `Terminal::poll` or `Terminal::sleep` regularly.

mod output;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
use std::{io, thread};

use auph_vm::host::Halt;
use signal_hook::consts::SIGINT;
use signal_hook::flag;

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
    /// Installs the handler for Ctrl-C. The first one halts the run cleanly, and a second one exits
    /// the process at once.
    pub(crate) fn new(deadline: Deadline) -> io::Result<Self> {
        let interrupted = Arc::new(AtomicBool::new(false));
        flag::register_conditional_shutdown(
            SIGINT,
            INTERRUPTED_STATUS.into(),
            interrupted.clone(),
        )?;
        flag::register(SIGINT, interrupted.clone())?;
        let mut terminal = Self { output: Output::new(), deadline, interrupted };
        terminal.restart(deadline);
        Ok(terminal)
    }

    /// Sets a new deadline, and clears any pending Ctrl-C.
    pub(crate) fn restart(&mut self, deadline: Deadline) {
        (self.deadline, self.output.deadline) = (deadline, deadline);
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
