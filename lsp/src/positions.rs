//! Converts between byte offsets and the protocol's positions, whose columns count UTF-16 units.
//! An overlined Asic digit is two of those, and three bytes.

use auph_vm::source::Span;
use line_index::{LineIndex, WideEncoding};
use lsp_types::{Position, Range};

/// The offset of a position in a text with any kind of line end. A position past the end of its
/// line or of the text means that end, and one inside a character means its start.
pub(crate) fn offset_of(text: &str, position: Position) -> usize {
    let line_ends = text.match_indices(['\r', '\n']).map(|(offset, _)| offset);
    let ends = line_ends.filter(|&offset| !text[offset..].starts_with("\r\n")).map(|last| last + 1);
    let start = [0].into_iter().chain(ends).nth(position.line as usize).unwrap_or(text.len());

    let mut column = 0;
    let end = text[start..].char_indices().find(|&(_, character)| {
        column += character.len_utf16();
        column > position.character as usize || matches!(character, '\r' | '\n')
    });
    end.map_or(text.len(), |(length, _)| start + length)
}

/// The lines of a text that has been decoded for the compiler, and so has only line feeds.
pub(crate) struct Lines(LineIndex);

impl Lines {
    pub(crate) fn of(text: &str) -> Self {
        Self(LineIndex::new(text))
    }

    pub(crate) fn position(&self, offset: u32) -> Position {
        let place = self.0.to_wide(WideEncoding::Utf16, self.0.line_col(offset.into()));
        place.map_or_else(Position::default, |place| Position::new(place.line, place.col))
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.start), self.position(span.end))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_utf_16_units() {
        let text = "x\n2̄3 𝑥 y";
        for (column, offset) in [(0, 2), (1, 3), (2, 5), (4, 7), (6, 11), (8, 13)] {
            assert_eq!(offset_of(text, Position::new(1, column)), offset);
            assert_eq!(Lines::of(text).position(offset as u32), Position::new(1, column));
        }
        assert_eq!(offset_of(text, Position::new(1, 5)), 7);
    }

    #[test]
    fn every_kind_of_line_end_counts_once() {
        let text = "a\r\nb\rc\nd";
        let starts = [0, 1, 2, 3, 4].map(|line| offset_of(text, Position::new(line, 0)));
        assert_eq!(starts, [0, 3, 5, 7, 8]);
        assert_eq!(offset_of(text, Position::new(0, u32::MAX)), 1);
    }
}
