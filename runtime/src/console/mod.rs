//! The host for a run at the command line: the standard streams, pictures, sound and the clock.

mod images;
mod input;
mod output;
mod prompt;
mod surroundings;
mod watch;

use std::collections::VecDeque;
use std::fmt::Display;
use std::path::PathBuf;
use std::time::Duration;
use std::vec;

use auph_vm::host::{Halt, Host, Picture, Sound};

use self::input::Input;
use self::output::Stream;
pub use self::prompt::Prompt;
pub(crate) use self::watch::Watch;
use crate::audio::Audio;
use crate::deadline::Deadline;

/// The status of a process that Ctrl-C has ended.
pub const INTERRUPTED_STATUS: u8 = 130;

/// How long output may wait in the buffer, and any wait may go without a poll.
const PATIENCE: Duration = Duration::from_millis(25);

pub struct Console {
    watch: Watch,
    /// Started by the first read.
    input: Option<Input>,
    /// Input that has been read for a line, and comes after it.
    unread: VecDeque<u8>,
    images: vec::IntoIter<PathBuf>,
    audio: Audio,
}

impl Console {
    /// From here on Ctrl-C is caught.
    pub fn new(deadline: Deadline, images: Vec<PathBuf>, audio: Audio) -> Result<Self, Halt> {
        let watch = Watch::new(deadline)
            .map_err(|error| Halt::Io(format!("cannot listen for Ctrl-C: {error}")))?;
        Ok(Self { watch, input: None, unread: VecDeque::new(), images: images.into_iter(), audio })
    }

    /// Leaves the terminal ready for a message, or for typing.
    pub fn flush(&mut self) -> Result<(), Halt> {
        self.watch.output.clear_progress()?;
        self.watch.output.flush()
    }

    fn input_within(&mut self, patience: Duration) -> Result<Option<Vec<u8>>, Halt> {
        self.flush()?;
        let input = match &mut self.input {
            Some(input) => input,
            none => none.insert(Input::start().map_err(unreadable)?),
        };
        let piece = input.next_within(patience);
        self.poll()?;
        piece.transpose().map_err(unreadable)
    }

    /// Must be called when the run has ended, whichever way. Only Ctrl-C cuts queued sounds short.
    pub fn finish(mut self) -> Result<(), Halt> {
        self.watch.deadline = Deadline::default();
        let finished = self.audio.finish(&mut self.watch);
        finished.and(self.watch.output.flush())
    }
}

fn unreadable(error: impl Display) -> Halt {
    Halt::Io(format!("cannot read standard input: {error}"))
}

impl Host for Console {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.watch.output.write(Stream::Output, bytes)
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        loop {
            if let Some(piece) = self.input_within(PATIENCE)? {
                return Ok(piece);
            }
        }
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.watch.poll()
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.audio.play(sound, &mut self.watch)
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.audio.wait(time, &mut self.watch)
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        self.flush()?;
        self.next_picture()
    }
}
