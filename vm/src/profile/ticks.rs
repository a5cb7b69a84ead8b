//! How a timer asks a run for a sample.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

/// The run can only stop for a sample at its next jump. To avoid that skid, a timer that can see the
/// processor's registers also records which handler it interrupted.
#[derive(Default)]
pub struct Ticks {
    is_due: AtomicBool,
    /// An address in the threaded code, or zero.
    interrupted_at: AtomicUsize,
    start: AtomicUsize,
    end: AtomicUsize,
}

impl Ticks {
    /// The first of `registers` that points into the code is taken for the instruction pointer.
    /// This may be called from a signal handler.
    pub fn tick(&self, registers: impl IntoIterator<Item = usize>) {
        let code = self.start.load(Relaxed)..self.end.load(Relaxed);
        let interrupted_at = registers.into_iter().find(|register| code.contains(register));
        self.interrupted_at.store(interrupted_at.unwrap_or(0), Relaxed);
        self.is_due.store(true, Relaxed);
    }

    pub(crate) fn watch(&self, code: Range<usize>) {
        self.start.store(code.start, Relaxed);
        self.end.store(code.end, Relaxed);
    }

    #[inline(always)]
    pub(crate) fn is_due(&self) -> bool {
        self.is_due.load(Relaxed)
    }

    /// How many bytes into the code the timer interrupted the run, if that is known.
    pub(crate) fn take(&self) -> Option<usize> {
        self.is_due.store(false, Relaxed);
        self.interrupted_at.swap(0, Relaxed).checked_sub(self.start.load(Relaxed).max(1))
    }
}
