//! The host for the REPL and the debugger, with line editing and history.

use std::env;
use std::fs::{self, File};
use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::time::Duration;

use auph_vm::host::{Halt, Host, Picture, Sound};
use rustyline::error::ReadlineError;
use rustyline::{Behavior, Config, DefaultEditor};

use super::lines::Line;
use super::{Console, unreadable};
use crate::deadline::Deadline;

const HISTORY_LINES: usize = 1000;
/// On these, rustyline edits nothing, and writes its prompts to standard output.
const PLAIN_TERMINALS: [&str; 3] = ["dumb", "cons25", "emacs"];

pub struct Prompt {
    console: Console,
    /// `None` unless input comes from a terminal that can edit lines.
    editor: Option<DefaultEditor>,
    is_interactive: bool,
    history: Option<PathBuf>,
    max_line_bytes: usize,
    lines_read: u64,
}

/// Whose lines are remembered.
#[derive(Clone, Copy)]
pub enum History {
    Calculator,
    Debugger,
}

/// A line that cannot be used.
pub enum BadLine {
    /// The line has that number, and that text but for the bytes that are wrong.
    NotUtf8(u64, String),
    TooLong,
}

impl Prompt {
    /// Only a session at a terminal shows prompts and keeps history.
    pub fn new(console: Console, history: History, max_line_bytes: usize) -> Result<Self, Halt> {
        let is_interactive = io::stdin().is_terminal();
        let (mut editor, history) = (None, history_file(history));
        if is_interactive && let Some(behavior) = editor_behavior() {
            let config = Config::builder().max_history_size(HISTORY_LINES).map_err(unreadable)?;
            let new = DefaultEditor::with_config(config.behavior(behavior).build());
            let editor = editor.insert(new.map_err(unreadable)?);
            // A session works without history, so errors are ignored.
            history.iter().for_each(|path| drop(editor.load_history(path)));
        }
        Ok(Self { console, editor, is_interactive, history, max_line_bytes, lines_read: 0 })
    }

    pub fn is_interactive(&self) -> bool {
        self.is_interactive
    }

    /// Whether the program's reads show a prompt.
    pub fn asks_for_input(&self) -> bool {
        self.is_interactive && self.console.given_input.is_none()
    }

    pub fn into_console(self) -> Console {
        self.console
    }

    /// `None` at the end of input. Ctrl-C is [`Halt::Interrupted`].
    pub fn line(&mut self, prompt: &str) -> Result<Option<Result<String, BadLine>>, Halt> {
        self.flush()?;
        self.lines_read += 1;
        let Some(editor) = &mut self.editor else { return self.unedited_line(prompt) };
        match editor.readline(prompt) {
            Ok(line) => Ok(Some(Ok(line))),
            Err(ReadlineError::Eof) => Ok(None),
            Err(ReadlineError::Interrupted) => Err(Halt::Interrupted),
            Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                Ok(Some(Err(BadLine::NotUtf8(self.lines_read, String::new()))))
            }
            Err(error) => Err(unreadable(error)),
        }
    }

    fn unedited_line(&mut self, prompt: &str) -> Result<Option<Result<String, BadLine>>, Halt> {
        if self.is_interactive {
            self.console.terminal.write_stderr(prompt)?;
        }
        let Some(line) = self.console.read_line(self.max_line_bytes)? else { return Ok(None) };
        let Line::Whole(line) = line else {
            return self.console.skip_rest_of_line().map(|()| Some(Err(BadLine::TooLong)));
        };
        let line = line.strip_suffix(b"\r").unwrap_or(&line);
        let unmarked = line.strip_prefix("\u{feff}".as_bytes()).filter(|_| self.lines_read == 1);
        let not_utf8 = |_| BadLine::NotUtf8(self.lines_read, String::from_utf8_lossy(line).into());
        Ok(Some(str::from_utf8(unmarked.unwrap_or(line)).map(str::to_owned).map_err(not_utf8)))
    }

    pub fn remember(&mut self, entry: &str) {
        if let (Some(editor), Some(path)) = (&mut self.editor, &self.history)
            && let Ok(true) = editor.add_history_entry(entry)
        {
            let _ = path.parent().map(fs::create_dir_all);
            let _ = editor.append_history(path);
        }
    }

    pub fn set_deadline(&mut self, deadline: Deadline) {
        self.console.terminal.set_deadline(deadline);
    }

    /// At a terminal, Ctrl-C ends only the entry. Otherwise it ends the session, as in any filter.
    pub fn dismiss_interrupt(&mut self) -> Result<(), Halt> {
        self.clear_interrupt();
        if self.is_interactive { Ok(()) } else { Err(Halt::Interrupted) }
    }

    pub fn clear_interrupt(&mut self) {
        self.console.terminal.clear_interrupt();
    }

    pub fn flush(&mut self) -> Result<(), Halt> {
        self.console.flush()
    }
}

/// How to keep the editor's prompts and escapes out of a redirected output; `None` if it cannot be.
fn editor_behavior() -> Option<Behavior> {
    let terminal = env::var("TERM").unwrap_or_default();
    if PLAIN_TERMINALS.iter().any(|name| terminal.eq_ignore_ascii_case(name)) {
        None
    } else if io::stdout().is_terminal() {
        Some(Behavior::Stdio)
    } else {
        (cfg!(windows) || File::open("/dev/tty").is_ok()).then_some(Behavior::PreferTerm)
    }
}

fn history_file(history: History) -> Option<PathBuf> {
    let folder = |name| env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let usual = || match cfg!(windows) {
        true => folder("LOCALAPPDATA"),
        false => Some(env::home_dir()?.join(".local/state")),
    };
    let name = match history {
        History::Calculator => "history",
        History::Debugger => "debug-history",
    };
    Some(folder("XDG_STATE_HOME").or_else(usual)?.join("auph").join(name))
}

impl Host for Prompt {
    fn write(&mut self, bytes: &[u8]) -> Result<(), Halt> {
        self.console.write(bytes)
    }

    /// Reads one line at a time, so that a run does not consume the lines that are meant for the prompt.
    fn read(&mut self) -> Result<Vec<u8>, Halt> {
        if self.console.given_input.is_some() {
            return self.console.read();
        }
        match self.line("input: ")? {
            Some(Ok(line) | Err(BadLine::NotUtf8(_, line))) => Ok((line + "\n").into_bytes()),
            Some(Err(BadLine::TooLong)) => {
                Err(Halt::Io("a line of input is too long for --max-memory".to_owned()))
            }
            None => Ok(Vec::new()),
        }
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
        self.console.read_picture()
    }
}
