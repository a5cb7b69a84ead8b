//! The terminal, which the program and the debugger share.

use std::time::Duration;

use auph_runtime::console::Prompt;
use auph_vm::host::{Halt, Host, Picture, Sound};

pub(super) struct SharedTerminal {
    pub(super) prompt: Prompt,
    /// Whether the program's output has left a line open.
    is_in_line: bool,
}

impl SharedTerminal {
    pub(super) fn new(prompt: Prompt) -> Self {
        Self { prompt, is_in_line: false }
    }

    /// Makes sure that what comes next starts a line, and comes after all output so far.
    pub(super) fn end_line(&mut self) -> Result<(), Halt> {
        if self.is_in_line {
            self.write(b"\n")?;
        }
        self.prompt.flush()
    }

    /// Writes a line of the debugger's own.
    pub(super) fn say(&mut self, line: &str) -> Result<(), Halt> {
        let start = if self.is_in_line { "\n" } else { "" };
        self.write(format!("{start}{line}\n").as_bytes())
    }
}

impl Host for SharedTerminal {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.is_in_line = bytes.last().map_or(self.is_in_line, |&last| last != b'\n');
        self.prompt.write(bytes)
    }

    /// The line editor would overwrite an open line with its prompt.
    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        if self.prompt.asks_for_input() {
            self.end_line()?;
        }
        self.prompt.read()
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.prompt.poll()
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.prompt.play(sound)
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.prompt.wait(time)
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        self.prompt.read_picture()
    }
}
