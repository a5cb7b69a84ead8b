//! The lexer, which runs on one part of a line. It never fails: invalid text becomes an error
//! token.
//!
//! White space is ignored, even inside a word, except that it separates arguments directly inside a
//! call's parentheses. The lexer therefore tracks the open delimiters.

use std::ops::Range;

use auph_vm::adic::{Numeral, Operator, Unary};
use auph_vm::source::Span;
use chumsky::span::SimpleSpan;

use super::lines::Line;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Name,
    Numeral,
    /// `i`, `e` or `pi`, as the operation that multiplies by it.
    Constant(Unary),
    Operator(Operator),
    Open(Delimiter),
    Close(Delimiter),
    /// The white space between two arguments.
    ArgumentSeparator,
    /// The `#` of a digitwise call.
    Digitwise,
    NotEqual,
    Symbol(char),
    /// A word that starts with a digit, but is not a numeral.
    MalformedNumber,
    UnexpectedCharacter,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Delimiter {
    Round,
    /// A `(` directly after a name. Its closing token is `Close(Round)`.
    Call,
    Bars,
    DoubleBars,
}

/// A spelling comes before any that is a prefix of it.
const SPELLINGS: [(&str, Token); 18] = [
    ("(||", Token::Open(Delimiter::DoubleBars)),
    ("(|", Token::Open(Delimiter::Bars)),
    ("(", Token::Open(Delimiter::Round)),
    ("||)", Token::Close(Delimiter::DoubleBars)),
    ("|)", Token::Close(Delimiter::Bars)),
    (")", Token::Close(Delimiter::Round)),
    ("≠", Token::NotEqual),
    ("!=", Token::NotEqual),
    ("=\u{338}", Token::NotEqual),
    ("+", Token::Operator(Operator::Add)),
    ("-", Token::Operator(Operator::Subtract)),
    ("*", Token::Operator(Operator::Multiply)),
    ("÷", Token::Operator(Operator::Divide)),
    ("/", Token::Operator(Operator::Divide)),
    ("%", Token::Operator(Operator::Remainder)),
    ("^", Token::Operator(Operator::Power)),
    ("&", Token::Operator(Operator::And)),
    ("~", Token::Operator(Operator::Or)),
];

const CONSTANTS: [(&str, Unary); 4] =
    [("pi", Unary::TimesPi), ("π", Unary::TimesPi), ("e", Unary::TimesE), ("i", Unary::TimesI)];

pub(super) struct Tokens<'a> {
    pub(super) line: &'a Line<'a>,
    pub(super) kinds: Vec<Token>,
    /// Each token's offset in the line, followed by the end of the last token.
    starts: Vec<usize>,
    /// The maximum nesting depth, and the index of the first token that reaches it.
    pub(super) max_depth: (usize, usize),
}

impl<'a> Tokens<'a> {
    pub(super) fn of(line: &'a Line<'a>, part: Range<usize>) -> Self {
        let (kinds, mut starts) =
            (Vec::with_capacity(part.len()), Vec::with_capacity(part.len() + 1));
        starts.push(part.start);
        let mut tokens = Self { line, kinds, starts, max_depth: (0, 0) };
        let mut open = Vec::new();
        while tokens.end() < part.end {
            let rest = &line.text[tokens.end()..part.end];
            tokens.next_token(rest, open.last() == Some(&Delimiter::Call));
            match tokens.kinds.last() {
                Some(&Token::Open(delimiter)) => open.push(delimiter),
                Some(Token::Close(_)) => open.truncate(open.len().saturating_sub(1)),
                _ => {}
            }
            if open.len() > tokens.max_depth.0 {
                tokens.max_depth = (open.len(), tokens.kinds.len() - 1);
            }
        }
        tokens
    }

    /// The tokens' text, without white space.
    pub(super) fn text(&self, tokens: SimpleSpan) -> &'a str {
        &self.line.text[self.starts[tokens.start]..self.starts[tokens.end]]
    }

    pub(super) fn span(&self, tokens: SimpleSpan) -> Span {
        self.line.span(self.starts[tokens.start]..self.starts[tokens.end])
    }

    /// The tokens as they were written.
    pub(super) fn source(&self, tokens: SimpleSpan) -> &'a str {
        &self.line.source[self.span(tokens).range()]
    }

    fn end(&self) -> usize {
        self.starts[self.kinds.len()]
    }

    fn push(&mut self, kind: Token, length: usize) {
        self.starts.push(self.end() + length);
        self.kinds.push(kind);
    }

    fn next_token(&mut self, rest: &str, is_in_call: bool) {
        let (line, start) = (self.line, self.end());
        let starts_argument = |(offset, character): (usize, char)| {
            let starts_operand = starts_word(character) || "(!$".contains(character);
            is_in_call && starts_operand && line.is_spaced(start + offset)
        };
        let first = rest.chars().next().expect("the rest is not empty");
        let previous = self.kinds.last().copied();
        let ends_operand = matches!(
            previous,
            Some(Token::Name | Token::Numeral | Token::Constant(_) | Token::Close(_))
        );

        if ends_operand && starts_argument((0, first)) {
            self.push(Token::ArgumentSeparator, 0);
        } else if starts_word(first) {
            let ends_word = |&(offset, next): &(usize, char)| {
                !is_in_word(next) || starts_argument((offset, next))
            };
            let after = rest.char_indices().skip(1).find(ends_word);
            let is_called = after.is_some_and(|after| after.1 == '(' && !starts_argument(after));
            self.lex_word(&rest[..after.map_or(rest.len(), |(offset, _)| offset)], is_called);
        } else if let Some(&(spelling, kind)) =
            SPELLINGS.iter().find(|(it, _)| rest.starts_with(it))
        {
            let is_call = previous == Some(Token::Name) && kind == Token::Open(Delimiter::Round);
            self.push(if is_call { Token::Open(Delimiter::Call) } else { kind }, spelling.len());
        } else {
            let is_symbol = "!$,=?{}[]".contains(first);
            self.push(
                if is_symbol { Token::Symbol(first) } else { Token::UnexpectedCharacter },
                first.len_utf8(),
            );
        }
    }

    fn lex_word(&mut self, word: &str, is_called: bool) {
        if word.starts_with(|first: char| first.is_ascii_digit()) {
            let rest =
                word.trim_start_matches(|it: char| it.is_ascii_digit() || Numeral::is_mark(it));
            let constant = CONSTANTS.iter().find(|&&(spelling, _)| spelling == rest);
            if constant.is_none() && !rest.is_empty() {
                return self.push(Token::MalformedNumber, word.len());
            }
            self.push(Token::Numeral, word.len() - rest.len());
            return constant
                .into_iter()
                .for_each(|&(_, it)| self.push(Token::Constant(it), rest.len()));
        }
        for (spelling, constant) in CONSTANTS {
            if let Some(rest) = word.strip_prefix(spelling)
                && rest.chars().all(|it| matches!(it, '0'..='4') || Numeral::is_mark(it))
            {
                self.push(Token::Constant(constant), spelling.len());
                if !rest.is_empty() {
                    self.push(Token::Numeral, rest.len());
                }
                return;
            }
        }
        let mark = usize::from(is_called && word.len() > 1 && word.starts_with('#'));
        if mark > 0 {
            self.push(Token::Digitwise, mark);
        }
        self.push(Token::Name, word.find(Numeral::is_mark).unwrap_or(word.len()) - mark);
    }
}

fn starts_word(character: char) -> bool {
    character.is_alphabetic() || character.is_ascii_digit() || matches!(character, '_' | '#')
}

/// Combining accents are part of a word.
pub(super) fn is_in_word(character: char) -> bool {
    let is_accent = matches!(character, '\u{300}'..='\u{36f}');
    starts_word(character) || character.is_numeric() || is_accent || Numeral::is_mark(character)
}
