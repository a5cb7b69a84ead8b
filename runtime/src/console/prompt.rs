//! The host for the REPL, with line editing and history.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;
use std::{env, fs};

use auph_vm::host::{Halt, Host, Picture, Sound};
use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};

use super::{Console, unreadable};
use crate::deadline::Deadline;

const HISTORY_LINES: usize = 1000;

pub struct Prompt {
    console: Console,
    editor: DefaultEditor,
    is_interactive: bool,
    history: Option<PathBuf>,
}

impl Prompt {
    /// Only a session at a terminal shows prompts and keeps history.
    pub fn new(console: Console) -> Result<Self, Halt> {
        let config = Config::builder().max_history_size(HISTORY_LINES).map_err(unreadable)?;
        let mut editor = DefaultEditor::with_config(config.build()).map_err(unreadable)?;
        let is_interactive = io::stdin().is_terminal();
        let history = history_file().filter(|_| is_interactive);
        // The REPL works without history, so errors are ignored.
        history.iter().for_each(|path| drop(editor.load_history(path)));
        Ok(Self { console, editor, is_interactive, history })
    }

    pub fn is_interactive(&self) -> bool {
        self.is_interactive
    }

    /// `None` at the end of input. Ctrl-C is [`Halt::Interrupted`].
    pub fn line(&mut self, prompt: &str) -> Result<Option<String>, Halt> {
        self.flush()?;
        match self.editor.readline(if self.is_interactive { prompt } else { "" }) {
            Ok(line) => Ok(Some(line)),
            Err(ReadlineError::Eof) => Ok(None),
            Err(ReadlineError::Interrupted) => Err(Halt::Interrupted),
            Err(error) => Err(unreadable(error)),
        }
    }

    pub fn remember(&mut self, entry: &str) {
        if let (Ok(true), Some(path)) = (self.editor.add_history_entry(entry), &self.history) {
            let _ = path.parent().map(fs::create_dir_all);
            let _ = self.editor.append_history(path);
        }
    }

    /// Clears any pending Ctrl-C, and starts the timeout for one run.
    pub fn begin_run(&mut self, timeout: Option<Duration>) {
        self.console.terminal.restart(Deadline::after(timeout));
    }

    pub fn flush(&mut self) -> Result<(), Halt> {
        self.console.flush()
    }
}

fn history_file() -> Option<PathBuf> {
    let state = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
    Some(state.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("auph/history"))
}

impl Host for Prompt {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.console.write(bytes)
    }

    /// Reads one line at a time, so that a run does not consume later REPL entries.
    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        Ok(self.line("input: ")?.map(|line| (line + "\n").into_bytes()).unwrap_or_default())
    }

    fn poll(&mut self) -> Result<(), Halt> {
        self.console.poll()
    }

    fn play(&mut self, sound: Sound) -> Result<(), Halt> {
        self.console.play(sound)
    }

    fn wait(&mut self, time: Duration) -> Result<(), Halt> {
        self.console.wait(time)
    }

    fn read_picture(&mut self) -> Result<Picture, Halt> {
        Err(Halt::NoImageLeft)
    }
}
