//! The world as a running program sees it.

use std::io;
use std::time::Duration;

use auph_runtime::deadline::Deadline;
use auph_vm::host::{self, Halt, Sound};

/// Greys from 0 for black to 255 for white, row by row from the top.
pub type Picture = [[u8; 64]; 64];

/// All that a program can reach. An error from any method ends the run.
///
/// A timeout cannot interrupt these methods, so one that may block must keep its own time.
pub trait Host {
    /// Takes the program's output, in long pieces.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Gives some input. An empty piece is the end of it, and by default there is none.
    fn read(&mut self) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    /// Queues one of Auphics's sounds, by its number from 0 to 57. Each lasts a second, and starts
    /// at the later of the program's clock and the end of the one before.
    fn play(&mut self, _sound: u8) -> io::Result<()> {
        Ok(())
    }

    /// Moves the program's clock on. By default no real time passes.
    fn wait(&mut self, _time: Duration) -> io::Result<()> {
        Ok(())
    }

    /// Gives the picture for the next `$$`. `None` is an error of the program's.
    fn picture(&mut self) -> io::Result<Option<Picture>> {
        Ok(None)
    }

    /// Called every few milliseconds: the place to cancel a run.
    fn poll(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Collects the output, and gives no input.
impl Host for Vec<u8> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.extend(bytes);
        Ok(())
    }
}

pub(super) struct Adapter<'a> {
    pub(super) host: &'a mut dyn Host,
    pub(super) deadline: Deadline,
}

fn failed(error: io::Error) -> Halt {
    Halt::Io(error.to_string())
}

impl host::Host for Adapter<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.host.write(bytes).map_err(failed)
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        self.host.read().map_err(failed)
    }

    fn poll(&mut self) -> Result<(), Halt> {
        if self.deadline.is_past() {
            Err(Halt::TimeLimit)
        } else {
            self.host.poll().map_err(failed)
        }
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.host.play(sound.number()).map_err(failed)
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.host.wait(time).map_err(failed)
    }

    fn read_picture(&mut self) -> Result<host::Picture, Halt> {
        self.host.picture().map_err(failed)?.map(host::Picture).ok_or(Halt::NoImageLeft)
    }
}
