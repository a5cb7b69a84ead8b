//! Syntax errors and their messages.
//!
//! chumsky builds an error for every alternative that it tries, so the error type is small and
//! `Copy`, and is formatted only if it is reported.

use auph_vm::diagnostic::{Diagnostic, Suggestion};
use auph_vm::source::{FileId, Span};
use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::HEAD;
use super::suggestions::{
    clear_cell, close_comment, insert_after_previous, make_comment, parenthesise_number,
    start_with_word,
};
use crate::front_end::edits::{after, insert, remove, replace};
use crate::front_end::quoting::describe_char;

#[derive(Clone, Copy, Debug)]
pub(super) struct SyntaxError {
    span: SimpleSpan,
    kind: Kind,
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Unexpected(Option<Expected>),
    Invalid(Violation),
}

/// The label of a grammar rule, for "expected …" messages.
#[derive(Clone, Copy, Debug)]
pub(super) enum Expected {
    ColonAfterEffect,
    ColonAfterId,
    Id,
    SideOrClose,
    Close,
    Operation,
    Setting,
    Number,
    Sentinel,
    IoFormat,
    OpenParenthesis,
    CloseParenthesis,
}

/// Text that parses, but is not allowed.
#[derive(Clone, Copy, Debug)]
pub(super) enum Violation {
    StrayText,
    StrayBracket,
    OpenComment,
    /// With the offset at which its last call ends.
    OpenLoop(u32),
    LongId,
    TooLarge,
    StopOutOfRange,
    ZeroDivisor,
    BadSize,
    BadFormat,
}

impl SyntaxError {
    pub(super) fn unexpected(span: SimpleSpan) -> Self {
        Self { span, kind: Kind::Unexpected(None) }
    }

    pub(super) fn violation(span: SimpleSpan, violation: Violation) -> Self {
        Self { span, kind: Kind::Invalid(violation) }
    }

    pub(super) fn into_diagnostic(self, text: &str, file: FileId) -> Diagnostic {
        let start = self.span.start;
        let span_of_length = |length: usize| Span::new(file, start..start + length);
        match self.kind {
            Kind::Invalid(violation) => {
                let (message, label, hint) = violation.text();
                let length = text[self.span.into_range()].trim_end().len();
                let span = span_of_length(length);
                Diagnostic::error(message)
                    .at(span, label)
                    .hint(hint)
                    .suggest(violation.suggestion(text, span))
            }
            Kind::Unexpected(expected) => {
                let found = text[start..].chars().next();
                let expectation = expected.map_or("something else", Expected::name);
                let span = match found {
                    Some(found) => span_of_length(found.len_utf8()),
                    None => Span::new(file, text.trim_end().len()..text.trim_end().len()),
                };
                let message =
                    format!("expected {expectation}, but found {}", describe_found(found, file));
                let error = Diagnostic::error(message).at(span, format!("expected {expectation}"));
                Diagnostic { hint: expected.and_then(|expected| expected.hint(found)), ..error }
                    .suggest(expected.and_then(|expected| expected.suggestion(found, text, span)))
            }
        }
    }
}

fn describe_found(found: Option<char>, file: FileId) -> String {
    match found {
        None => format!("the end of {}", if file == HEAD { "Head" } else { "Quiver" }),
        Some(character) => describe_char(character),
    }
}

impl Expected {
    fn name(self) -> &'static str {
        match self {
            Self::ColonAfterEffect | Self::ColonAfterId => "`:`",
            Self::Id => "an arrow's id",
            Self::SideOrClose => "a side or `]`",
            Self::Close => "`]`",
            Self::Operation => "an operation",
            Self::Setting => "`N`, `S`, `U`, `s` or `n`",
            Self::Number | Self::Sentinel => "a number",
            Self::IoFormat => "0 or 1",
            Self::OpenParenthesis => "`(`",
            Self::CloseParenthesis => "`)`",
        }
    }

    fn suggestion(self, found: Option<char>, text: &str, span: Span) -> Option<Suggestion> {
        let missing = |addition| insert_after_previous(text, span, addition);
        Some(match (self, found) {
            (Self::ColonAfterEffect, Some('0'..='9')) => missing(":"),
            (Self::ColonAfterId, Some(next)) if "+-*^/%><#!".contains(next) => missing(":"),
            (Self::ColonAfterId | Self::ColonAfterEffect, _) => start_with_word(text, span)?,
            (Self::Close | Self::SideOrClose, Some('[') | None) => missing("]"),
            (Self::Operation, Some('o')) => replace(span, "O"),
            (Self::Setting, Some('u')) => replace(span, "U"),
            (Self::Number | Self::Sentinel, Some('+')) => remove(span, "the sign"),
            (Self::Number, Some(']')) => missing("1"),
            (Self::OpenParenthesis, _) => parenthesise_number(text, span)?,
            (Self::CloseParenthesis, Some('[' | ']')) => missing(")"),
            _ => return None,
        })
    }

    fn hint(self, found: Option<char>) -> Option<String> {
        let no_comment = |start, item| {
            format!("{start} after `[` opens {item}, so this is no comment; start one with a word")
        };
        let fixed = match (self, found) {
            (Self::ColonAfterId, _) => return Some(no_comment("a digit", "a definition")),
            (Self::ColonAfterEffect, Some('0'..='9')) => "a call is written like `[<:001n]`",
            (Self::ColonAfterEffect, _) => return Some(no_comment("`<` or `(`", "a call")),
            (Self::Close | Self::SideOrClose, Some('[')) => {
                "close the bracket first; only an `i` arrow may hold calls or comments"
            }
            (Self::SideOrClose, Some(_)) => "the sides are n, e, s and w",
            (Self::Operation, Some('o')) => "operations are case-sensitive: output is `O`",
            (Self::Operation, _) => "the operations are + - * ^ / % > < I O i # and !",
            (Self::Setting, Some('u')) => "operations are case-sensitive: write `!U`",
            (Self::Number, Some('-' | '+')) => "an amount has no sign; the operation gives it one",
            (Self::Number, Some(']')) => "the amount must be written, even if it is 1",
            (Self::Sentinel, Some('+')) => "a STOP may have a minus sign, but no plus",
            (Self::IoFormat, _) => FORMATS_HINT,
            (Self::OpenParenthesis, _) => "write `I(0)`, `O(1)`, `i(5)` and so on",
            _ => return None,
        };
        Some(fixed.to_owned())
    }
}

const FORMATS_HINT: &str = "0 is for a character, and 1 for an integer";

impl Violation {
    fn suggestion(self, text: &str, span: Span) -> Option<Suggestion> {
        match self {
            Self::StrayText => Some(make_comment(text, span)),
            Self::StrayBracket => Some(remove(span, "the `]`")),
            Self::OpenComment => close_comment(text, span),
            Self::OpenLoop(end) => Some(insert(after(Span { end, ..span }, " ]"))),
            Self::ZeroDivisor => clear_cell(text, span),
            _ => None,
        }
    }

    /// The message, the label and the hint.
    fn text(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::StrayText => (
                "text outside brackets",
                "not part of a definition, a call or a comment",
                "to make it a comment, put it in brackets: `[ like this ]`",
            ),
            Self::StrayBracket => {
                ("a `]` that closes nothing", "no `[` is open here", "remove it, or add its `[`")
            }
            Self::OpenComment => (
                "a comment that is never closed",
                "opened here",
                "brackets nest inside a comment, so each `[` in it needs a `]` of its own",
            ),
            Self::OpenLoop(_) => (
                "an `i` arrow that is never closed",
                "its calls start after this",
                "put a `]` after its last call; a definition cannot stand inside another",
            ),
            Self::LongId => {
                ("an id of more than three digits", "too long", "ids run from 000 to 999")
            }
            Self::TooLarge => {
                ("a number that is too large", "over 2^64-1", "the most is 18446744073709551615")
            }
            Self::StopOutOfRange => (
                "a STOP that no cell can hold",
                "out of range",
                "it must be from -9223372036854775808 to 18446744073709551615",
            ),
            Self::ZeroDivisor => ("division by zero", "must be at least 1", "`*0` clears a cell"),
            Self::BadSize => ("no such size of cell", "must be from 1 to 64", "sizes are in bits"),
            Self::BadFormat => ("no such kind of input or output", "must be 0 or 1", FORMATS_HINT),
        }
    }
}

impl<'a> Error<'a, &'a str> for SyntaxError {
    /// Of two errors at one position, the later comes from the rule that was not optional.
    fn merge(self, later: Self) -> Self {
        if matches!(later.kind, Kind::Unexpected(None)) { self } else { later }
    }
}

impl<'a> LabelError<'a, &'a str, DefaultExpected<'a, char>> for SyntaxError {
    fn expected_found<E>(_: E, _: Option<MaybeRef<'a, char>>, span: SimpleSpan) -> Self {
        Self::unexpected(span)
    }
}

impl<'a> LabelError<'a, &'a str, Expected> for SyntaxError {
    fn expected_found<E: IntoIterator<Item = Expected>>(
        expected: E,
        _: Option<MaybeRef<'a, char>>,
        span: SimpleSpan,
    ) -> Self {
        Self { span, kind: Kind::Unexpected(expected.into_iter().next()) }
    }

    fn label_with(&mut self, expected: Expected) {
        self.kind = Kind::Unexpected(Some(expected));
    }
}
