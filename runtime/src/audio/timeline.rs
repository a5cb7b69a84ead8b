//! The program's virtual clock, and the start time of each sound.

use std::fmt;
use std::time::Duration;

const SOUND_MILLISECONDS: u128 = 1000;

/// Milliseconds since the start of the run. A few waits can add up to more than 64 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timestamp(pub u128);

#[derive(Default)]
pub struct Timeline {
    /// Only `WAIT` advances it.
    clock: Timestamp,
    last_sound_ends: Timestamp,
}

impl Timeline {
    /// Queues a sound, and returns its start time.
    pub fn queue(&mut self) -> Timestamp {
        let start = self.end();
        self.last_sound_ends = Timestamp(start.0 + SOUND_MILLISECONDS);
        start
    }

    /// Advances the clock, and returns its new value.
    pub fn wait(&mut self, time: Duration) -> Timestamp {
        self.clock.0 += time.as_millis();
        self.clock
    }

    /// The later of the clock and the end of the last sound.
    pub fn end(&self) -> Timestamp {
        self.clock.max(self.last_sound_ends)
    }
}

/// In seconds.
impl fmt::Display for Timestamp {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{:03}", self.0 / 1000, self.0 % 1000)
    }
}
