//! The few words of source that a message quotes. A line may be megabytes long, or hold control
//! characters, so ariadne never sees the file itself.

use std::ops::Range;

use auph_vm::source::{SourceFile, Span, printable};

/// In characters: before the place, underlined, and after it.
const BEFORE: usize = 40;
const UNDERLINED: usize = 40;
const AFTER: usize = 30;

/// In bytes, for a message or a name, which may hold a word of any length.
const LONGEST_TEXT: usize = 800;

/// Makes a text safe to print, and leaves out the middle of a long one.
pub(super) fn fit_to_show(text: &str) -> String {
    if text.len() <= LONGEST_TEXT {
        return printable(text);
    }
    let start = &text[..text.floor_char_boundary(LONGEST_TEXT / 8)];
    let end = &text[text.ceil_char_boundary(text.len() - LONGEST_TEXT / 8)..];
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
        let before: Vec<char> = on_the_line(earlier.chars().rev(), BEFORE);
        let in_span = later.get(..span.range().len())?.chars().take_while(|&next| next != '\n');
        let length = in_span.take(UNDERLINED).count().max(1);
        let rest = on_the_line(later.chars(), length + AFTER);

        let text: String = before.iter().rev().chain(&rest).collect();
        // The end of a line is underlined as a space.
        let padding = if rest.is_empty() { " " } else { "" };
        let underlined = before.len()..before.len() + length;
        Some(Self { text: printable(&text) + padding, underlined })
    }
}

/// Up to `most` characters before the line's end, and an ellipsis if there are more.
fn on_the_line(characters: impl Iterator<Item = char>, most: usize) -> Vec<char> {
    let mut characters = characters.take_while(|&character| character != '\n');
    let mut taken: Vec<char> = characters.by_ref().take(most).collect();
    if taken.len() == most && characters.next().is_some() {
        taken.push('…');
    }
    taken
}
