//! What a run needs from the outside world.

mod halt;
mod settings;

use std::time::Duration;

pub use self::halt::{Halt, RunError, TraceLine};
pub use self::settings::{Engine, Settings};
use crate::arrows::Event;

/// The world as a running program sees it. Any method may end the run.
pub trait Host {
    /// Takes the program's output. The machine has already buffered it.
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt>;

    /// Waits for input and returns some. An empty result is the end of input.
    fn read(&mut self) -> Result<Vec<u8>, Halt>;

    /// Called every few milliseconds at the latest, so that the host can check its clocks and signals.
    fn poll(&mut self) -> Result<(), Halt>;

    /// Queues a sound, to start at the later of the program's clock and the last sound's end.
    fn play(&mut self, sound: Sound) -> Result<(), Halt>;

    /// Moves the program's clock on.
    fn wait(&mut self, time: Duration) -> Result<(), Halt>;

    /// Returns the next input picture.
    fn read_picture(&mut self) -> Result<Picture, Halt>;

    /// Called only in a run that [`play`](crate::play) has started.
    fn on_event(&mut self, _: Event) -> Result<(), Halt> {
        Ok(())
    }
}

/// One of the sounds in Auphics's library.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sound(u8);

impl Sound {
    pub const COUNT: u8 = 58;

    pub fn new(number: i64) -> Option<Self> {
        u8::try_from(number).ok().filter(|&number| number < Self::COUNT).map(Self)
    }

    pub fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self)
    }

    pub fn number(self) -> u8 {
        self.0
    }
}

/// Greys from 0 for black to 255 for white, row by row from the top.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture(pub [[u8; Self::SIDE]; Self::SIDE]);

impl Picture {
    pub const SIDE: usize = 64;
}
