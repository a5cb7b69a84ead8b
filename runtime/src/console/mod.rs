//! The host for a run at the command line: the standard streams, pictures, sound and the clock.

mod battle_io;
mod images;
mod input;
mod lines;
mod prompt;

use std::collections::VecDeque;
use std::fmt::Display;
use std::time::Duration;

use auph_vm::host::{Halt, Host, Picture, Sound};

pub use self::images::Images;
use self::input::Input;
pub use self::prompt::{BadLine, History, Prompt};
use crate::audio::Audio;
use crate::deadline::Deadline;
use crate::terminal::{POLL_INTERVAL, Terminal};

pub struct Console {
    terminal: Terminal,
    input: Input,
    /// Input that was read beyond the end of a line.
    unread: VecDeque<u8>,
    /// What is left of the program's input, if that is not standard input.
    given_input: Option<VecDeque<u8>>,
    images: Images,
    audio: Audio,
}

impl Console {
    /// Installs the Ctrl-C handler.
    pub fn new(deadline: Deadline, images: Images, audio: Audio) -> Result<Self, Halt> {
        let terminal = Terminal::new(deadline)
            .map_err(|error| Halt::Io(format!("cannot listen for Ctrl-C: {error}")))?;
        let (input, unread, given_input) = Default::default();
        Ok(Self { terminal, input, unread, given_input, images, audio })
    }

    /// Gives the program these bytes in place of standard input.
    pub fn set_input(&mut self, bytes: Vec<u8>) {
        self.given_input = Some(bytes.into());
    }

    fn read_stdin(&mut self) -> Result<Vec<u8>, Halt> {
        loop {
            if let Some(chunk) = self.read_with_timeout(POLL_INTERVAL)? {
                return Ok(chunk);
            }
        }
    }

    /// Flushes output and erases any progress line, before a message or a prompt.
    pub fn flush(&mut self) -> Result<(), Halt> {
        self.terminal.clear_progress()?;
        self.terminal.flush()
    }

    fn read_with_timeout(&mut self, timeout: Duration) -> Result<Option<Vec<u8>>, Halt> {
        self.flush()?;
        let chunk = self.input.recv_timeout(timeout);
        self.poll()?;
        chunk.transpose().map_err(unreadable)
    }

    /// Completes the audio and flushes output. Call it however the run has ended.
    pub fn finish(mut self) -> Result<(), Halt> {
        self.finish_audio().and(self.terminal.flush())
    }

    /// The timeout does not apply to queued sounds; only Ctrl-C cuts them short.
    pub fn finish_audio(&mut self) -> Result<(), Halt> {
        self.terminal.stop_polling_deadline();
        self.audio.finish(&mut self.terminal)
    }
}

fn unreadable(error: impl Display) -> Halt {
    Halt::Io(format!("cannot read standard input: {error}"))
}

impl Host for Console {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.terminal.write_stdout(bytes)
    }

    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        match &mut self.given_input {
            Some(bytes) => Ok(std::mem::take(bytes).into()),
            None => self.read_stdin(),
        }
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.terminal.poll()
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.audio.play(sound, &mut self.terminal)
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.audio.wait(time, &mut self.terminal)
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        self.flush()?;
        self.next_picture()
    }
}
