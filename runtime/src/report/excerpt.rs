//! The source excerpt that a diagnostic quotes. A line may be megabytes long or contain control
//! characters, so ariadne is never given the file itself.

use std::ops::Range;

use auph_vm::source::{SourceFile, Span, printable};

/// The limits in characters: before the span, underlined, and after the span.
const BEFORE: usize = 40;
const UNDERLINED: usize = 40;
const AFTER: usize = 30;

/// The limit for a message or a name, either of which can contain an arbitrarily long word.
const MAX_TEXT_BYTES: usize = 800;

/// Makes a text safe to print, and elides the middle of a long one.
pub(super) fn printable_elided(text: &str) -> String {
    if text.len() <= MAX_TEXT_BYTES {
        return printable(text);
    }
    let start = &text[..text.floor_char_boundary(MAX_TEXT_BYTES / 8)];
    let end = &text[text.ceil_char_boundary(text.len() - MAX_TEXT_BYTES / 8)..];
    printable(&format!("{start}…{end}"))
}

pub(super) struct Excerpt {
    pub(super) text: String,
    /// In characters of `text`.
    pub(super) underlined: Range<usize>,
}

impl Excerpt {
    /// `None` if the file's text has been stripped.
    pub(super) fn of(file: &SourceFile, span: Span) -> Option<Self> {
        let (earlier, later) = file.text()?.split_at_checked(span.start as usize)?;
        let before: Vec<char> = take_from_line(earlier.chars().rev(), BEFORE);
        let in_span = later.get(..span.range().len())?.chars().take_while(|&next| next != '\n');
        let length = in_span.take(UNDERLINED).count().max(1);
        let rest = take_from_line(later.chars(), length + AFTER);

        let text: String = before.iter().rev().chain(&rest).collect();
        // The end of a line is underlined as a space.
        let padding = if rest.is_empty() { " " } else { "" };
        let underlined = before.len()..before.len() + length;
        Some(Self { text: printable(&text) + padding, underlined })
    }
}

/// Takes up to `limit` characters of the current line, and adds an ellipsis if there are more.
fn take_from_line(characters: impl Iterator<Item = char>, limit: usize) -> Vec<char> {
    let mut characters = characters.take_while(|&character| character != '\n');
    let mut taken: Vec<char> = characters.by_ref().take(limit).collect();
    if taken.len() == limit && characters.next().is_some() {
        taken.push('…');
    }
    taken
}
