//! Measures a run's working time apart from the time that it spends waiting.

use std::cell::Cell;
use std::sync::Arc;
use std::time::{Duration, Instant};

use auph_vm::host::{Halt, Host, Picture, Sound};
use auph_vm::profile::Ticks;

#[derive(Clone, Copy)]
pub(super) enum Wait {
    Input,
    Output,
    Sleep,
    Sound,
}

impl Wait {
    pub(super) const ALL: [Self; 4] = [Self::Input, Self::Output, Self::Sleep, Self::Sound];

    pub(super) fn name(self) -> &'static str {
        ["input", "output", "WAIT", "sound"][self as usize]
    }
}

pub struct Clock {
    start: Instant,
    waits: [Cell<Duration>; Wait::ALL.len()],
    ticks: Arc<Ticks>,
}

impl Clock {
    /// `start` is when the program began to be read. The ticks are paused during each wait.
    pub fn new(start: Instant, ticks: Arc<Ticks>) -> Self {
        Self { start, waits: Default::default(), ticks }
    }

    /// The time so far, less all waits.
    pub fn work(&self) -> Duration {
        self.start.elapsed().saturating_sub(self.waits.iter().map(Cell::get).sum())
    }

    /// Times the wait for the sounds that are still queued when the run ends.
    pub fn time_sound_drain<T>(&self, wait: impl FnOnce() -> T) -> T {
        self.time(Wait::Sound, wait)
    }

    pub(super) fn waited(&self, wait: Wait) -> Duration {
        self.waits[wait as usize].get()
    }

    fn time<T>(&self, wait: Wait, action: impl FnOnce() -> T) -> T {
        self.ticks.set_paused(true);
        let (start, result) = (Instant::now(), action());
        self.ticks.set_paused(false);
        self.waits[wait as usize].update(|total| total + start.elapsed());
        result
    }
}

/// Wraps a host, and counts the time in each of its methods as waiting.
pub struct TimedHost<'a>(pub &'a mut dyn Host, pub &'a Clock);

impl Host for TimedHost<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.1.time(Wait::Output, || self.0.write(bytes))
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        self.1.time(Wait::Input, || self.0.read())
    }

    /// Counts as output, because polling flushes it.
    fn poll(&mut self) -> Result<(), Halt> {
        self.1.time(Wait::Output, || self.0.poll())
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.1.time(Wait::Sound, || self.0.play(sound))
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.1.time(Wait::Sleep, || self.0.wait(time))
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        self.1.time(Wait::Input, || self.0.read_picture())
    }
}
