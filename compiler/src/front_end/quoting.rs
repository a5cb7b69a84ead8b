//! Quoting source text in diagnostics.

use std::borrow::Cow;

use auph_vm::source::printable;

const MAX_QUOTE_BYTES: usize = 60;

/// Truncates `text` to its first line and to `MAX_QUOTE_BYTES`, marking a cut with an ellipsis.
pub(crate) fn quoted(text: &str) -> Cow<'_, str> {
    let line = text.lines().next().unwrap_or_default();
    match &line[..line.floor_char_boundary(MAX_QUOTE_BYTES)] {
        whole if whole == text => whole.into(),
        start => format!("{start}…").into(),
    }
}

/// The character in backticks, followed by its code point unless it is visible ASCII.
pub(crate) fn describe_char(character: char) -> String {
    match character.is_ascii_graphic() {
        true => format!("`{character}`"),
        false => format!("`{}` (U+{:04X})", printable(&character.to_string()), character as u32),
    }
}

pub(crate) fn pluralised(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
