//! Splits source into lines without comments or white space, and maps offsets back to spans.

use std::ops::Range;

use auph_vm::source::{FileId, Span};

pub(super) struct Line<'a> {
    /// The stripped line. Offsets within a line index this text.
    pub(super) text: String,
    /// For each of its bytes, the offset in the file.
    offsets: Vec<u32>,
    pub(super) source: &'a str,
    file: FileId,
}

/// The lines that are not blank.
pub(super) fn lines(source: &str, file: FileId) -> impl Iterator<Item = Line<'_>> {
    split(source).filter_map(move |(start, code, _)| {
        let (text, offsets) = (String::with_capacity(code.len()), Vec::with_capacity(code.len()));
        let mut line = Line { text, offsets, source, file };
        for (offset, character) in code.char_indices().filter(|(_, it)| !it.is_whitespace()) {
            line.text.push(character);
            line.offsets
                .extend((0..character.len_utf8()).map(|byte| (start + offset + byte) as u32));
        }
        (!line.text.is_empty()).then_some(line)
    })
}

pub(super) fn comments(source: &str, file: FileId) -> impl Iterator<Item = Span> {
    split(source).filter(|(.., comment)| !comment.is_empty()).map(move |(start, code, comment)| {
        let start = start + code.len();
        Span::new(file, start..start + comment.trim_end().len())
    })
}

/// Each line's offset, its code and its comment.
fn split(source: &str) -> impl Iterator<Item = (usize, &str, &str)> {
    let mut next = 0;
    source.split_inclusive('\n').map(move |whole| {
        let start = next;
        next += whole.len();
        let comment = whole.as_bytes().windows(2).position(|pair| pair == b"//");
        let (code, comment) = whole.split_at(comment.unwrap_or(whole.len()));
        (start, code, comment)
    })
}

impl Line<'_> {
    /// Maps a range of the stripped text to a span. An empty range maps to the end of the character
    /// before it.
    pub(super) fn span(&self, range: Range<usize>) -> Span {
        let end = range.end.checked_sub(1).map_or(self.offsets[0], |last| self.offsets[last] + 1);
        let start = if range.is_empty() { end } else { self.offsets[range.start] };
        Span { file: self.file, start, end }
    }

    /// Whether the source has white space just before this offset.
    pub(super) fn is_spaced(&self, offset: usize) -> bool {
        offset > 0 && self.offsets[offset] != self.offsets[offset - 1] + 1
    }
}
