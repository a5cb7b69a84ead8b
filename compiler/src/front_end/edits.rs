//! Making edits and suggestions, and applying them.

use auph_vm::diagnostic::{Edit, Suggestion};
use auph_vm::source::{FileId, Span};

use super::quoting::quoted;

pub(crate) fn replacement(span: Span, text: impl Into<String>) -> Edit {
    Edit { span, text: text.into() }
}

pub(crate) fn before(span: Span, text: impl Into<String>) -> Edit {
    replacement(Span { end: span.start, ..span }, text)
}

pub(crate) fn after(span: Span, text: impl Into<String>) -> Edit {
    replacement(Span { start: span.end, ..span }, text)
}

/// The empty span after the last character of `text` that is not white space.
pub(crate) fn end_of(text: &str, file: FileId) -> Span {
    let end = text.trim_end().len();
    Span::new(file, end..end)
}

/// Adds a line at the [`end_of`] a file.
pub(crate) fn new_last_line(end: Span, line: &str) -> Edit {
    let separator = if end.start == 0 { "" } else { "\n" };
    replacement(end, format!("{separator}{line}"))
}

pub(crate) fn suggestion(title: impl Into<String>, edits: impl Into<Vec<Edit>>) -> Suggestion {
    Suggestion { title: title.into(), edits: edits.into() }
}

pub(crate) fn replace(span: Span, text: &str) -> Suggestion {
    suggestion(format!("Write `{}`", quoted(text.trim())), [replacement(span, text)])
}

/// Suggests an edit that only inserts.
pub(crate) fn insert(edit: Edit) -> Suggestion {
    suggestion(format!("Insert `{}`", quoted(edit.text.trim())), [edit])
}

/// `what` names the text, as in "the `]`".
pub(crate) fn remove(span: Span, what: &str) -> Suggestion {
    suggestion(format!("Remove {what}"), [replacement(span, "")])
}

pub(crate) fn surround(title: &str, span: Span, prefix: &str, suffix: &str) -> Suggestion {
    suggestion(title, [before(span, prefix), after(span, suffix)])
}

/// `edits` must be in order.
pub(crate) fn apply_edits<'a>(text: &str, edits: impl Iterator<Item = &'a Edit>) -> String {
    let (mut edited, mut copied) = (String::new(), 0);
    for edit in edits {
        edited.push_str(&text[copied..edit.span.start as usize]);
        edited.push_str(&edit.text);
        copied = edit.span.end as usize;
    }
    edited + &text[copied..]
}
