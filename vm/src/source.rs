//! Source files and positions in them.

use std::ops::Range;

/// A file's index in its module.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

/// A range of bytes in one source file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The range must lie in a file of at most [`SourceFile::MAX_BYTES`].
    pub fn new(file: FileId, range: Range<usize>) -> Self {
        let (start, end) = (range.start as u32, range.end as u32);
        Self { file, start, end }
    }

    /// From the start of this span to the end of a later one.
    pub fn through(self, last: Self) -> Self {
        Self { end: last.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }
}

/// A line and a column in characters, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

/// A named text, or just its line index once it has been stripped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SourceFile {
    pub(crate) name: String,
    pub(crate) text: Option<String>,
    pub(crate) index: LineIndex,
}

/// As much of a text as it takes to turn a byte offset into a [`Position`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct LineIndex {
    /// The offset after each line feed, ascending.
    pub(crate) line_starts: Vec<u32>,
    /// The offset of each byte that continues a character, ascending.
    pub(crate) continuations: Vec<u32>,
}

impl SourceFile {
    /// The longest text whose offsets all fit a [`Span`].
    pub const MAX_BYTES: usize = u32::MAX as usize;

    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let text = text.into();
        let mut index = LineIndex::default();
        index.line_starts.extend(text.match_indices('\n').map(|(offset, _)| offset as u32 + 1));
        if !text.is_ascii() {
            let continuations = (0..text.len()).filter(|&offset| !text.is_char_boundary(offset));
            index.continuations.extend(continuations.map(|offset| offset as u32));
        }
        Self { name: name.into(), text: Some(text), index }
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn text(&self) -> Option<&str> {
        self.text.as_deref()
    }

    /// Forgets the text. Positions still work.
    pub fn strip(&mut self) {
        self.text = None;
    }

    pub fn position(&self, offset: u32) -> Position {
        let LineIndex { line_starts, continuations } = &self.index;
        let lines_before = line_starts.partition_point(|&start| start <= offset);
        let line_start = lines_before.checked_sub(1).map_or(0, |line| line_starts[line]);
        let characters_before =
            |end: u32| end as usize - continuations.partition_point(|&byte| byte < end);
        Position {
            line: lines_before + 1,
            column: characters_before(offset) - characters_before(line_start) + 1,
        }
    }

    /// The text of a line, counted from 1; empty if there is none.
    pub fn line(&self, number: usize) -> &str {
        let start = number.checked_sub(2).map_or(Some(&0), |line| self.index.line_starts.get(line));
        let rest = self.text().zip(start).map_or("", |(text, &start)| &text[start as usize..]);
        rest.lines().next().unwrap_or_default()
    }

    /// `name:line:column`, safe to print.
    pub fn place(&self, offset: u32) -> String {
        let Position { line, column } = self.position(offset);
        format!("{}:{line}:{column}", printable(&self.name))
    }
}

/// Replaces, one character for one, whatever would steer a terminal or break a line.
pub fn printable(text: &str) -> String {
    let replace = |character: char| match character {
        '\t' | '\n' => ' ',
        '\0'..='\x1f' => char::from_u32(0x2400 + character as u32).unwrap_or(' '),
        '\x7f'..='\u{9f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            char::REPLACEMENT_CHARACTER
        }
        _ => character,
    };
    text.chars().map(replace).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_count_characters_even_without_the_text() {
        let mut file = SourceFile::new("Head", "é\n♥♥x\n");
        file.strip();
        assert_eq!(file.place(0), "Head:1:1");
        assert_eq!(file.place(9), "Head:2:3");
        assert_eq!(file.place(11), "Head:3:1");
    }

    #[test]
    fn control_characters_become_visible() {
        assert_eq!(printable("a\x1b[2J\tb\u{9b}"), "a␛[2J b\u{fffd}");
    }
}
