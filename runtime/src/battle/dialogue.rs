//! The text in the dialogue box: output wrapped into lines, and the answer that is being typed.

use std::collections::VecDeque;
use std::mem;

pub(super) const COLUMNS: usize = 64;
pub(super) const ROWS: usize = 3;
const SCROLLBACK_LINES: usize = 500;
const MAX_ANSWER_BYTES: usize = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Author {
    Program,
    Player,
}

pub(super) type Line = Vec<(char, Author)>;

#[derive(Default)]
pub(super) struct Dialogue {
    /// The completed lines.
    lines: VecDeque<Line>,
    current: Line,
    /// The bytes of an incomplete UTF-8 sequence.
    partial: Vec<u8>,
    answer: Option<String>,
    lines_back: usize,
}

/// Appends a character, and returns the line if that completes it. Lines wrap at spaces if
/// possible.
fn push_wrapping(line: &mut Line, character: char, author: Author) -> Option<Line> {
    match character {
        '\n' => return Some(mem::take(line)),
        ' ' | '\t' if line.len() == COLUMNS => return Some(mem::take(line)),
        '\r' => {}
        '\t' => line.push((' ', author)),
        _ => line.push((character, author)),
    }
    (line.len() > COLUMNS).then(|| {
        let space = line.iter().rposition(|&(character, _)| character == ' ');
        let rest = line.split_off(space.map_or(COLUMNS, |space| space + 1));
        mem::replace(line, rest)
    })
}

impl Dialogue {
    pub(super) fn write(&mut self, bytes: &[u8]) {
        let bytes = [&mem::take(&mut self.partial), bytes].concat();
        let mut chunks = bytes.utf8_chunks().peekable();
        while let Some(chunk) = chunks.next() {
            self.add(chunk.valid(), Author::Program);
            match str::from_utf8(chunk.invalid()) {
                Ok(_) => {}
                Err(error) if error.error_len().is_none() && chunks.peek().is_none() => {
                    self.partial = chunk.invalid().to_vec();
                }
                Err(_) => self.add("\u{fffd}", Author::Program),
            }
        }
    }

    fn add(&mut self, text: &str, author: Author) {
        self.lines.extend(
            text.chars()
                .filter_map(|character| push_wrapping(&mut self.current, character, author)),
        );
        self.lines.drain(..self.lines.len().saturating_sub(SCROLLBACK_LINES));
        self.lines_back = 0;
    }

    pub(super) fn scroll(&mut self, lines_back: isize) {
        let max_back = (self.lines.len() + 1).saturating_sub(ROWS);
        self.lines_back = self.lines_back.saturating_add_signed(lines_back).min(max_back);
    }

    pub(super) fn ask(&mut self) {
        self.answer.get_or_insert_default();
    }

    pub(super) fn stop_asking(&mut self) {
        self.answer = None;
    }

    pub(super) fn is_asking(&self) -> bool {
        self.answer.is_some()
    }

    pub(super) fn type_in(&mut self, character: char) {
        let answer = self.answer.as_mut().filter(|answer| answer.len() < MAX_ANSWER_BYTES);
        answer
            .into_iter()
            .filter(|_| !character.is_control())
            .for_each(|answer| answer.push(character));
    }

    pub(super) fn erase(&mut self) {
        self.answer.as_mut().map(String::pop);
    }

    /// Returns the typed answer, and echoes it in the box as a terminal would.
    pub(super) fn take_answer(&mut self) -> String {
        let answer = self.answer.take().unwrap_or_default();
        self.add(&format!("{answer}\n"), Author::Player);
        answer
    }

    /// The lines that fit in the box.
    pub(super) fn shown(&self, has_cursor: bool) -> Vec<Line> {
        let (mut current, cursor) = (self.current.clone(), if has_cursor { '_' } else { ' ' });
        let typed = self.answer.iter().flat_map(|answer| answer.chars().chain([cursor]));
        let mut lines: Vec<_> =
            self.lines.iter().rev().take(ROWS + self.lines_back).rev().cloned().collect();
        lines.extend(
            typed.filter_map(|character| push_wrapping(&mut current, character, Author::Player)),
        );
        lines.extend((!current.is_empty()).then_some(current));
        let end = lines.len().saturating_sub(self.lines_back).max(ROWS.min(lines.len()));
        lines.drain(end.saturating_sub(ROWS)..end).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shown(dialogue: &Dialogue) -> Vec<String> {
        dialogue
            .shown(true)
            .iter()
            .map(|line| line.iter().map(|&(character, _)| character).collect())
            .collect()
    }

    #[test]
    fn words_wrap_whole_and_old_lines_scroll_away() {
        let (mut dialogue, long) = (Dialogue::default(), "x".repeat(COLUMNS - 2));
        dialogue.write(format!("first\n{long} word\nlast").as_bytes());
        assert_eq!(shown(&dialogue), [format!("{long} "), "word".into(), "last".into()]);
        dialogue.scroll(5);
        assert_eq!(shown(&dialogue)[0], "first");
    }

    #[test]
    fn a_character_may_come_a_byte_at_a_time() {
        let mut dialogue = Dialogue::default();
        b"\xC3\xA9\xFF\xC3!".iter().for_each(|&byte| dialogue.write(&[byte]));
        dialogue.ask();
        dialogue.type_in('7');
        assert_eq!(shown(&dialogue), ["é\u{fffd}\u{fffd}!7_"]);
    }
}
