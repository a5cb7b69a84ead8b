//! Classifies a line, which decides how its parts are lexed and parsed.

use auph_vm::source::{FileId, Span};
use hashbrown::HashSet;

use super::lexer::{Delimiter, Token, Tokens};
use super::lines::{Line, lines};

/// The pairs of brackets.
pub(super) const BRACKETS: [(char, char); 2] = [('{', '}'), ('[', ']')];

pub(super) const KEYWORDS: [&str; 2] = ["print", "input"];

pub(super) enum LineKind {
    If,
    Closers,
    Definition { equals: usize },
    Assignment { equals: usize },
    Other,
}

impl LineKind {
    /// Classifies the line from offset `start` on.
    pub(super) fn of(line: &Line<'_>, start: usize) -> Self {
        let text = &line.text[start..];
        match text.find('=').map(|offset| (&text[..offset], start + offset)) {
            _ if text.starts_with('?') => Self::If,
            _ if text.chars().all(|it| BRACKETS.iter().any(|&(_, closer)| it == closer)) => {
                Self::Closers
            }
            Some((head, equals)) if head.find('(').is_some_and(|offset| offset > 0) => {
                Self::Definition { equals }
            }
            Some((_, equals)) => Self::Assignment { equals },
            None => Self::Other,
        }
    }

    /// The keyword that the line starts with, unless it is a call of a `defined` function.
    pub(super) fn keyword(
        &self,
        line: &Line<'_>,
        start: usize,
        defined: &HashSet<String>,
    ) -> Option<&'static str> {
        let keyword = KEYWORDS.into_iter().find(|&it| line.text[start..].starts_with(it));
        keyword.filter(|_| matches!(self, Self::Other) && !is_call_line(line, start, defined))
    }

    /// The bracket that an if opens, and its index in [`BRACKETS`].
    pub(super) fn opened_bracket(&self, line: &Line<'_>) -> Option<(usize, Span)> {
        let Self::If = self else { return None };
        let (offset, opener) = line.text.char_indices().rfind(|(_, it)| matches!(it, '{' | '['))?;
        Some((pair_of(opener), line.span(offset..offset + 1)))
    }
}

/// A bracket's index in [`BRACKETS`].
pub(super) fn pair_of(bracket: char) -> usize {
    usize::from(bracket == BRACKETS[1].0 || bracket == BRACKETS[1].1)
}

/// The names of the functions that `text` defines.
pub(super) fn defined_names(text: &str, file: FileId) -> impl Iterator<Item = String> {
    lines(text, file).filter_map(|line| match LineKind::of(&line, 0) {
        LineKind::Definition { equals } => line.text[..equals].split('(').next().map(str::to_owned),
        _ => None,
    })
}

fn is_call_line(line: &Line<'_>, start: usize, defined: &HashSet<String>) -> bool {
    let name = line.text[start..].split('(').next().unwrap_or_default();
    if !defined.contains(name) {
        return false;
    }
    let kinds = Tokens::of(line, start..line.text.len()).kinds;
    let mut depth = 0;
    let closes_first = |kind: &Token| {
        depth +=
            i64::from(matches!(kind, Token::Open(_))) - i64::from(matches!(kind, Token::Close(_)));
        depth == 0
    };
    kinds.get(1) == Some(&Token::Open(Delimiter::Call))
        && kinds[1..].iter().position(closes_first) == Some(kinds.len() - 2)
}
