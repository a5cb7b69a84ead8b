//! The edits that mend common errors.

use auph_vm::arrows::ArrowId;
use auph_vm::diagnostic::{Edit, Suggestion};
use auph_vm::source::{FileId, Span};

use super::lexical::{ItemKind, comment_length};
use super::{HEAD, QUIVER};
use crate::front_end::edits::{
    after, end_of, insert, new_last_line, replace, replacement, suggestion, surround,
};

/// Inserts `addition` straight after the text that comes before `found`.
pub(super) fn insert_after_previous(text: &str, found: Span, addition: &str) -> Suggestion {
    let end = text[..found.start as usize].trim_end().len();
    insert(after(Span::new(found.file, end..end), addition))
}

/// Puts a word at the start of the item that holds `found`, so that it is read as a comment.
pub(super) fn start_with_word(text: &str, found: Span) -> Option<Suggestion> {
    let start = text[..found.start as usize].rfind('[')?;
    let bracket = Span::new(found.file, start..start + 1);
    let word = if text[start + 1..].starts_with(char::is_whitespace) { " Note:" } else { "Note: " };
    Some(suggestion("Make it a comment", [after(bracket, word)]))
}

pub(super) fn make_comment(text: &str, stray: Span) -> Suggestion {
    let is_comment = ItemKind::of(&format!("[{}", &text[stray.range()])) == Some(ItemKind::Comment);
    surround("Make it a comment", stray, if is_comment { "[ " } else { "[ Note: " }, " ]")
}

/// Closes a comment at the end of its line, if one bracket is enough.
pub(super) fn close_comment(text: &str, bracket: Span) -> Option<Suggestion> {
    let line = text[bracket.start as usize..].lines().next()?.trim_end();
    let span = Span { end: bracket.start + line.len() as u32, ..bracket };
    comment_length(&format!("{line}]")).map(|_| insert(after(span, " ]")))
}

/// Turns `O1` into `O(1)`.
pub(super) fn parenthesise_number(text: &str, found: Span) -> Option<Suggestion> {
    let number =
        text[found.start as usize..].split(|it: char| !it.is_ascii_digit() && it != '-').next()?;
    let span = Span { end: found.start + number.len() as u32, ..found };
    (!number.is_empty()).then(|| replace(span, &format!("({number})")))
}

/// Replaces the `/` or `%` before a divisor of zero.
pub(super) fn clear_cell(text: &str, zero: Span) -> Option<Suggestion> {
    let start = text[..zero.start as usize].rfind(['/', '%'])?;
    Some(replace(Span { start: start as u32, ..zero }, "*0"))
}

/// The texts of Head and Quiver, for edits that need more than an item.
#[derive(Clone, Copy)]
pub(super) struct Texts<'a> {
    texts: [&'a str; 2],
    ends: [Span; 2],
}

impl<'a> Texts<'a> {
    pub(super) fn new(head: &'a str, quiver: &'a str) -> Self {
        Self { texts: [head, quiver], ends: [end_of(head, HEAD), end_of(quiver, QUIVER)] }
    }

    fn of(&self, file: FileId) -> &str {
        self.texts[file.0 as usize]
    }

    fn append(&self, file: FileId, line: &str) -> Edit {
        new_last_line(self.ends[file.0 as usize], line)
    }

    pub(super) fn move_item(&self, item: Span, to: FileId, name: &str) -> Suggestion {
        let edits = [replacement(item, ""), self.append(to, &self.of(item.file)[item.range()])];
        suggestion(format!("Move it to the end of {name}"), edits)
    }

    pub(super) fn define(&self, id: ArrowId) -> Suggestion {
        suggestion(format!("Define arrow {id} in Head"), [self.append(HEAD, &format!("[{id}:+1]"))])
    }

    pub(super) fn renumber(&self, definition: Span, id: ArrowId) -> Option<Suggestion> {
        let colon = self.of(definition.file)[definition.range()].find(':')? as u32;
        let span =
            Span { start: definition.start + 1, end: definition.start + colon, ..definition };
        Some(suggestion(format!("Give it the id {id}"), [replacement(span, id.to_string())]))
    }
}
