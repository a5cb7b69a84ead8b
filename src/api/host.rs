//! The embedder's side of a program's I/O.

use std::io;
use std::time::Duration;

use auph_runtime::deadline::Deadline;
use auph_vm::host::{self, Halt, Sound};

/// Grey levels from 0 (black) to 255 (white), row by row from the top.
pub type Picture = [[u8; 64]; 64];

/// A program's only access to the outside. An error from any method ends the run.
///
/// A timeout cannot interrupt these methods, so one that may block needs a timeout of its own.
pub trait Host {
    /// Receives the program's output, which is buffered into large chunks.
    fn write(&mut self, bytes: &[u8]) -> io::Result<()>;

    /// Returns the next chunk of input. An empty chunk, the default, means end of input.
    fn read(&mut self) -> io::Result<Vec<u8>> {
        Ok(Vec::new())
    }

    /// Queues one of Auphics's sounds, by its number from 0 to 57. Each lasts a second, and starts
    /// at the later of the program's clock and the end of the one before.
    fn play(&mut self, _sound: u8) -> io::Result<()> {
        Ok(())
    }

    /// Advances the program's clock. By default no real time passes.
    fn wait(&mut self, _time: Duration) -> io::Result<()> {
        Ok(())
    }

    /// Returns the picture for the next `$$`. `None` is a run-time error.
    fn picture(&mut self) -> io::Result<Option<Picture>> {
        Ok(None)
    }

    /// Called every few milliseconds. Return an error to cancel the run.
    fn poll(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Collects the output, and provides no input.
impl Host for Vec<u8> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.extend(bytes);
        Ok(())
    }
}

/// Implements the VM's host interface on top of the public one, and enforces the timeout.
pub(super) struct Adapter<'a> {
    pub(super) host: &'a mut dyn Host,
    pub(super) deadline: Deadline,
}

fn io_halt(error: io::Error) -> Halt {
    Halt::Io(error.to_string())
}

impl host::Host for Adapter<'_> {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.host.write(bytes).map_err(io_halt)
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        self.host.read().map_err(io_halt)
    }

    fn poll(&mut self) -> Result<(), Halt> {
        if self.deadline.is_past() {
            Err(Halt::TimeLimit)
        } else {
            self.host.poll().map_err(io_halt)
        }
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.host.play(sound.number()).map_err(io_halt)
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.host.wait(time).map_err(io_halt)
    }

    fn read_picture(&mut self) -> Result<host::Picture, Halt> {
        self.host.picture().map_err(io_halt)?.map(host::Picture).ok_or(Halt::NoImageLeft)
    }
}
