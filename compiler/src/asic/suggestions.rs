//! The edits that mend common syntax errors.

use auph_vm::diagnostic::Suggestion;
use auph_vm::source::Span;

use super::lexer::{Delimiter, Token, Tokens};
use crate::front_end::edits::{after, before, insert, replace, replacement, suggestion, surround};

/// The tokens of a part of a line, and the one that the parser could not accept.
#[derive(Clone, Copy)]
pub(super) struct Mismatch<'a> {
    pub(super) tokens: &'a Tokens<'a>,
    pub(super) index: usize,
}

impl Mismatch<'_> {
    fn span_of(self, index: usize) -> Span {
        self.tokens.span((index..index + 1).into())
    }

    pub(super) fn span(self) -> Span {
        self.span_of(self.index)
    }

    /// From the start of the previous token to the end of this one.
    pub(super) fn with_previous(self) -> Span {
        self.span_of(self.index.saturating_sub(1)).through(self.span())
    }

    /// The tokens from this one on that are in no deeper brackets, and the closer that ends them.
    fn siblings(self) -> impl Iterator<Item = (usize, Token)> {
        let rest = self.tokens.kinds.iter().copied().enumerate().skip(self.index);
        let depths = rest.scan(0_isize, |depth, (index, token)| {
            let is_inside = *depth >= 0;
            *depth += isize::from(matches!(token, Token::Open(_)));
            *depth -= isize::from(matches!(token, Token::Close(_)));
            is_inside.then_some((*depth, index, token))
        });
        depths.filter(|&(depth, ..)| depth <= 0).map(|(_, index, token)| (index, token))
    }

    /// Turns `f(1, 2)` into `f(1 2)`.
    pub(super) fn separate_by_spaces(self) -> Option<Suggestion> {
        let commas = self.siblings().filter(|&(_, token)| token == Token::Symbol(','));
        let edits = commas.map(|(index, _)| self.span_of(index)).map(|comma| {
            let is_spaced = self.tokens.line.source[comma.end as usize..].starts_with(' ');
            replacement(comma, if is_spaced { "" } else { " " })
        });
        Some(suggestion("Separate the arguments by spaces", edits.collect::<Vec<_>>()))
    }

    /// Turns `f(|x|)` into `f((|x|))`.
    pub(super) fn parenthesise_absolute(self) -> Option<Suggestion> {
        let (close, _) = self.siblings().next()?;
        let span = self.span().through(self.span_of(close));
        Some(surround("Give the absolute value its own parentheses", span, "(", ")"))
    }

    /// Turns `1, 2` into `(1, 2)`.
    pub(super) fn make_list(self) -> Option<Suggestion> {
        let span = self.tokens.span((0..self.tokens.kinds.len()).into());
        Some(surround("Put the list in parentheses", span, "(", ")"))
    }

    /// Turns `a = b {` into `? a = b {`.
    pub(super) fn make_if(self) -> Option<Suggestion> {
        let line = self.tokens.line;
        (line.text.matches('=').count() == 1).then(|| insert(before(line.span(0..1), "? ")))
    }

    /// Starts a new line at this token, with the indentation of the present one.
    pub(super) fn break_line(self) -> Option<Suggestion> {
        let (span, source) = (self.span(), self.tokens.line.source);
        let head = source[..span.start as usize].trim_end_matches([' ', '\t']);
        let line = head.rsplit('\n').next().filter(|line| !line.is_empty())?;
        let indentation = &line[..line.len() - line.trim_start().len()];
        let gap = Span { start: head.len() as u32, end: span.start, ..span };
        Some(suggestion("Break the line here", [replacement(gap, format!("\n{indentation}"))]))
    }

    pub(super) fn multiply(self) -> Option<Suggestion> {
        let previous = self.span_of(self.index.checked_sub(1)?);
        let gap = Span { start: previous.end, end: self.span().start, ..previous };
        Some(suggestion("Insert `*`", [replacement(gap, " * ")]))
    }

    /// Turns `2x` into `2 * x`.
    pub(super) fn split_product(self) -> Option<Suggestion> {
        let word = self.tokens.text((self.index..self.index + 1).into());
        let (numeral, name) =
            word.split_at(word.find(|it: char| it.is_alphabetic() || "_#".contains(it))?);
        Some(replace(self.span(), &format!("{numeral} * {name}")))
    }

    /// Closes every delimiter that is open at the end of the part.
    pub(super) fn close_all(self) -> Option<Suggestion> {
        let mut open = Vec::new();
        for &token in &self.tokens.kinds {
            match token {
                Token::Open(delimiter) => open.push(delimiter),
                Token::Close(_) => _ = open.pop(),
                _ => {}
            }
        }
        self.append(&open.into_iter().rev().map(closer).collect::<String>())
    }

    pub(super) fn append(self, text: &str) -> Option<Suggestion> {
        Some(insert(after(self.span_of(self.tokens.kinds.len().checked_sub(1)?), text)))
    }
}

fn closer(delimiter: Delimiter) -> &'static str {
    match delimiter {
        Delimiter::Round | Delimiter::Call => ")",
        Delimiter::Bars => "|)",
        Delimiter::DoubleBars => "||)",
    }
}
