//! `auph debug`: a prompt with gdb's habits.

mod breakpoints;
mod commands;
mod error;
mod host;
mod inspection;
mod listing;
mod locations;
mod motions;

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use auph_runtime::console::{BadLine, Console, History, Prompt};
use auph_runtime::report::Reporter;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::host::{Halt, RunError};
use auph_vm::source::FileId;

use self::commands::Command;
use self::error::Error;
use self::host::SharedTerminal;
use crate::launch::Launch;
use crate::session::{BreakpointId, CheckpointPolicy, Journal, Session, Stop};

/// For a command, or for a line of the program's input.
const MAX_LINE_BYTES: usize = 64 << 20;

struct Debugger<'a> {
    session: Session<'a>,
    terminal: Rc<RefCell<SharedTerminal>>,
    timeout: Option<Duration>,
    /// The frame whose variables are shown, counted from the innermost.
    level: usize,
    /// The breakpoints that go when they are hit.
    temporary: Vec<BreakpointId>,
    /// The names of what is shown at every stop.
    displayed: Vec<String>,
    /// Where a `list` with no argument goes on.
    next_listed: Option<(FileId, usize)>,
}

/// Carries out commands from standard input until it ends. It fails only if the program cannot
/// start or the terminal fails, and then too it gives back the console, to be finished.
pub fn debug(launch: Launch) -> Result<(Result<(), RunError>, Console), Halt> {
    let Launch { program, settings, console, timeout, .. } = launch;
    let prompt = Prompt::new(console, History::Debugger, MAX_LINE_BYTES)?;
    let terminal = Rc::new(RefCell::new(SharedTerminal::new(prompt)));
    let mut journal = Journal::new(terminal.clone());
    let session = Session::new(&program, settings, &mut journal, CheckpointPolicy::default());
    let outcome = session.and_then(|session| {
        let mut debugger = Debugger {
            session,
            terminal: terminal.clone(),
            timeout,
            level: 0,
            temporary: Vec::new(),
            displayed: Vec::new(),
            next_listed: None,
        };
        Ok(debugger.serve()?)
    });
    drop(journal);
    let terminal = Rc::into_inner(terminal).expect("the session is over").into_inner();
    Ok((outcome, terminal.prompt.into_console()))
}

impl Debugger<'_> {
    fn say(&self, line: impl AsRef<str>) -> Result<(), Halt> {
        self.terminal.borrow_mut().say(line.as_ref())
    }

    fn serve(&mut self) -> Result<(), Halt> {
        if self.terminal.borrow().prompt.is_interactive() {
            self.say("`help` lists the commands. `step` starts, and `reverse-step` goes back.")?;
        }
        self.show_stop(&if self.session.has_ended() { Stop::End } else { Stop::Arrived })?;
        let mut repeated = String::new();
        while let Some(typed) = self.next_line()? {
            let line = match typed.trim() {
                "" => repeated.clone(),
                comment if comment.starts_with('#') => continue,
                line => line.to_owned(),
            };
            repeated.clear();
            let outcome = match commands::parse(&line) {
                _ if line.is_empty() => continue,
                Ok((Command::Quit, _)) => break,
                Ok((command, arguments)) => {
                    if command.repeats() {
                        repeated = if command == Command::List { "list" } else { &line }.to_owned();
                    }
                    self.execute(command, arguments)
                }
                Err(error) => Err(error.into()),
            };
            match outcome {
                Ok(()) => {}
                Err(Error::Host(halt)) => return Err(halt),
                Err(error) => self.complain(error.to_string())?,
            }
        }
        self.terminal.borrow_mut().end_line()
    }

    fn complain(&self, message: String) -> Result<(), Halt> {
        self.terminal.borrow_mut().end_line()?;
        Reporter::new(&[]).emit(&Diagnostic::error(message));
        Ok(())
    }

    /// `None` at the end of input.
    fn next_line(&mut self) -> Result<Option<String>, Halt> {
        loop {
            self.terminal.borrow_mut().end_line()?;
            let line = self.terminal.borrow_mut().prompt.line("(auph) ");
            match line {
                Ok(Some(Ok(line))) => {
                    self.terminal.borrow_mut().prompt.remember(&line);
                    return Ok(Some(line));
                }
                Ok(Some(Err(BadLine::NotUtf8(number, _)))) => {
                    self.complain(format!("line {number} of the commands is not UTF-8"))?;
                }
                Ok(Some(Err(BadLine::TooLong))) => {
                    self.complain("the line is too long".to_owned())?
                }
                Ok(None) => return Ok(None),
                Err(Halt::Interrupted) => self.terminal.borrow_mut().prompt.dismiss_interrupt()?,
                Err(halt) => return Err(halt),
            }
        }
    }

    fn execute(&mut self, command: Command, arguments: &str) -> Result<(), Error> {
        match command {
            Command::Go(motion, direction) => self.go(motion, direction, arguments),
            Command::Advance => self.advance(arguments),
            Command::Run => self.move_by(Session::run),
            Command::Goto => {
                let time = error::number_or(arguments, 0)?;
                self.move_by(|session| session.go_to(time))
            }
            Command::Break => self.set_breakpoint(arguments).map(drop),
            Command::TemporaryBreak => {
                self.set_breakpoint(arguments).map(|id| self.temporary.push(id))
            }
            Command::Watch => self.watch(arguments),
            Command::Ignore => self.ignore(arguments),
            Command::Delete => self.delete(arguments),
            Command::Info => self.info(arguments),
            Command::Print => self.print(arguments),
            Command::Display => self.display(arguments),
            Command::Undisplay => self.undisplay(arguments),
            Command::Backtrace => self.backtrace(arguments),
            Command::Frame => self.select_frame(Some(error::number_or(arguments, self.level)?)),
            Command::Up => {
                self.select_frame(self.level.checked_add(error::number_or(arguments, 1)?))
            }
            Command::Down => {
                self.select_frame(self.level.checked_sub(error::number_or(arguments, 1)?))
            }
            Command::List => self.list(arguments),
            Command::Help => Ok(self.say(commands::help())?),
            Command::Quit => Ok(()),
        }
    }
}
