//! The commands: their names, their help, and reading one from a line.

use auph_vm::source::printable;

use crate::session::{Direction, Motion};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    Go(Motion, Direction),
    Advance,
    Run,
    Goto,
    Break,
    TemporaryBreak,
    Watch,
    Ignore,
    Delete,
    Info,
    Print,
    Display,
    Undisplay,
    Backtrace,
    Frame,
    Up,
    Down,
    List,
    Help,
    Quit,
}

struct Row {
    command: Command,
    /// The full name, and then the short ones.
    names: &'static [&'static str],
    arguments: &'static str,
    help: &'static str,
}

#[rustfmt::skip]
const TABLE: &[Row] = {
    use Command::*;
    use Direction::*;
    const fn row(command: Command, names: &'static [&'static str], arguments: &'static str, help: &'static str) -> Row {
        Row { command, names, arguments, help }
    }
    &[
        row(Go(Motion::Step(1), Forward), &["step", "s"], "[N]", "Run one site, into calls too."),
        row(Go(Motion::Over, Forward), &["next", "n"], "[N]", "Run one site, over calls and Brainfuck loops."),
        row(Go(Motion::Out(0), Forward), &["finish", "fin"], "", "Run out of this call or Brainfuck loop."),
        row(Go(Motion::Continue, Forward), &["continue", "c"], "", "Run to a breakpoint or watchpoint. Ctrl-C pauses."),
        row(Go(Motion::Step(1), Backward), &["reverse-step", "rs"], "[N]", "Go back one site."),
        row(Go(Motion::Over, Backward), &["reverse-next", "rn"], "[N]", "Likewise, over calls and loops."),
        row(Go(Motion::Out(0), Backward), &["reverse-finish", "rf"], "", "Go back to where this call or loop began."),
        row(Go(Motion::Continue, Backward), &["reverse-continue", "rc"], "", "Go back to a breakpoint or a watched write."),
        row(Advance, &["advance", "until", "u"], "WHERE", "Run to a place."),
        row(Run, &["run", "r"], "", "Go back to the start, and continue."),
        row(Goto, &["goto", "start"], "[STEP]", "Go to a step of the run, or to its start."),
        row(Break, &["break", "b"], "[WHERE] [hit N]", "Stop there, from the Nth hit on; =N only then; %N every Nth."),
        row(TemporaryBreak, &["tbreak", "tb"], "[WHERE] [hit N]", "Likewise, once."),
        row(Watch, &["watch", "w"], "WHAT", "Stop when a variable is written, or a cell or node changes."),
        row(Ignore, &["ignore"], "ID N", "Pass a breakpoint's next N hits."),
        row(Delete, &["delete", "d"], "[ID]...", "Remove those breakpoints and watchpoints, or all."),
        row(Info, &["info", "i"], "TOPIC", "List the breakpoints, the locals or the globals."),
        row(Print, &["print", "p"], "[WHAT]", "Show a value, or all."),
        row(Display, &["display"], "WHAT", "Show it at every stop."),
        row(Undisplay, &["undisplay"], "[WHAT]", "No longer show it, or any."),
        row(Backtrace, &["backtrace", "bt", "where"], "[N]", "Show the calls in progress."),
        row(Frame, &["frame", "f"], "[N]", "Choose the call whose variables are shown."),
        row(Up, &["up"], "[N]", "Choose the caller."),
        row(Down, &["down"], "[N]", "Choose the callee."),
        row(List, &["list", "l"], "[WHERE]", "Show more of the source."),
        row(Help, &["help", "h", "?"], "", "Show this."),
        row(Quit, &["quit", "q", "exit"], "", "Leave. So does Ctrl-D."),
    ]
};

const FOOTNOTE: &str = "
WHERE is LINE, LINE:COLUMN, FILE:LINE, a function or library, or `arrow 7`.
WHAT is a variable, t[<12<], t >++ 1, xs[0], tape, pointer, dashes, cell or cell 5.
An empty line repeats a motion or a listing. Any unique start of a name will do.";

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum ParseError {
    #[error("there is no command `{0}`; `help` lists them")]
    Unknown(String),
    #[error("`{0}` may be {1}")]
    Ambiguous(String, String),
    #[error("`{0}` takes no argument")]
    Argument(&'static str),
    #[error("`{0}` needs {1}")]
    NoArgument(&'static str, &'static str),
}

/// The command on a line that is not blank, and its arguments.
pub(super) fn parse(line: &str) -> Result<(Command, &str), ParseError> {
    let (word, arguments) =
        line.trim().split_once(char::is_whitespace).unwrap_or((line.trim(), ""));
    let exact = TABLE.iter().find(|row| row.names.contains(&word));
    let started: Vec<_> = TABLE.iter().filter(|row| row.names[0].starts_with(word)).collect();
    let row = match (exact, started.as_slice()) {
        (Some(row), _) | (None, &[row]) => row,
        (None, []) => return Err(ParseError::Unknown(printable(word))),
        (None, rows) => {
            let names: Vec<_> = rows.iter().map(|row| row.names[0]).collect();
            return Err(ParseError::Ambiguous(word.to_owned(), names.join(" or ")));
        }
    };
    let is_optional = row.arguments.is_empty() || row.arguments.starts_with('[');
    match arguments.trim() {
        "" if !is_optional => Err(ParseError::NoArgument(row.names[0], row.arguments)),
        "" => Ok((row.command, "")),
        _ if row.arguments.is_empty() && row.command != Command::Help => {
            Err(ParseError::Argument(row.names[0]))
        }
        arguments => Ok((row.command, arguments)),
    }
}

impl Command {
    /// Whether an empty line runs it again.
    pub(super) fn repeats(self) -> bool {
        matches!(self, Self::Go(..) | Self::Advance | Self::Up | Self::Down | Self::List)
    }
}

pub(super) fn help() -> String {
    let line = |row: &Row| {
        let usage = format!("{} {}", row.names[..row.names.len().min(2)].join(", "), row.arguments);
        format!("{usage:<27}{}\n", row.help)
    };
    TABLE.iter().map(line).collect::<String>() + FOOTNOTE
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_name_wins_over_the_names_that_start_with_it() {
        assert_eq!(parse(" b  12 "), Ok((Command::Break, "12")));
        assert_eq!(parse("ba"), Ok((Command::Backtrace, "")));
        assert_eq!(parse("f"), Ok((Command::Frame, "")));
        assert!(matches!(parse("reverse"), Err(ParseError::Ambiguous(..))));
    }

    #[test]
    fn every_name_is_of_one_command() {
        let mut names: Vec<_> = TABLE.iter().flat_map(|row| row.names).collect();
        let count = names.len();
        names.sort_unstable();
        names.dedup();
        assert_eq!(names.len(), count);
    }
}
