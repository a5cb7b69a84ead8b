//! Splits the text into runs of commands, and pairs the brackets.
//!
//! Every command is one byte and every other byte is a comment, so there is no grammar to give to a
//! parser library.

use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::Span;

use super::ast::{Command, Run};
use crate::front_end::edits::{remove, replacement, suggestion};

pub(super) fn parse(text: &str, diagnostics: &mut Vec<Diagnostic>) -> Vec<Run> {
    let (mut runs, mut open_brackets) = (Vec::new(), Vec::new());
    let mut offset = 0;
    for bytes in text.as_bytes().chunk_by(|a, b| a == b && !matches!(a, b'[' | b']')) {
        let (start, length) = (offset, bytes.len() as u32);
        offset += length;
        let Some(command) = Command::from_byte(bytes[0]) else { continue };
        let run = Run { command, start, length };
        match command {
            Command::Open => open_brackets.push(run),
            Command::Close if open_brackets.pop().is_none() => {
                diagnostics.push(unpaired(run, "this `]` has no `[`", "it closes no loop"));
            }
            _ => {}
        }
        runs.push(run);
    }
    let end = runs.last().map(|run| Span { start: run.span().end, ..run.span() });
    let unclosed = |run| {
        let close =
            |end| suggestion("Close the loop after the last command", [replacement(end, "]")]);
        unpaired(run, "this `[` has no `]`", "the loop is never closed").suggest(end.map(close))
    };
    diagnostics.extend(open_brackets.into_iter().map(unclosed));
    runs
}

fn unpaired(bracket: Run, message: &str, label: &str) -> Diagnostic {
    Diagnostic::error(format!("unpaired bracket: {message}"))
        .at(bracket.span(), label)
        .hint("brackets are commands everywhere, in comments too")
        .suggest([remove(bracket.span(), "the bracket")])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_comment_or_a_bracket_ends_a_run() {
        let text = "++ é+[[--]]..";
        let runs = parse(text, &mut Vec::new());
        let texts: Vec<_> = runs.iter().map(|run| &text[run.span().range()]).collect();
        assert_eq!(texts, ["++", "+", "[", "[", "--", "]", "]", ".."]);
    }

    #[test]
    fn each_unpaired_bracket_is_reported_at_its_place() {
        let mut diagnostics = Vec::new();
        parse("[]] [[]", &mut diagnostics);
        let starts: Vec<_> = diagnostics.iter().map(|it| it.span().unwrap().start).collect();
        assert_eq!(starts, [2, 4]);
    }
}
