//! The lexer. It never fails: invalid text becomes a [`Token::Error`], which the parser reports if
//! it reaches it.

use auph_vm::source::{FileId, Span};
use chumsky::input::InputRef;
use chumsky::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Token {
    Name,
    Constant,
    /// `||a||b`
    StatementPath,
    /// `|~a|~b`
    ExpressionPath,
    Comment,
    Wait,
    Print,
    /// `$$`
    Picture,
    /// `>++`
    Parent,
    /// `~[`
    OpenCall,
    Symbol(u8),
    Error(LexError),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LexError {
    UnterminatedComment,
    MalformedConstant,
    ConstantOutOfRange,
    BareNumber,
    EmptyPathSegment,
    PathWithoutNamespace,
    UnknownExtension,
    UnknownWord,
    UnexpectedCharacter,
}

/// Parallel lists, so that the parser's input is a plain slice of kinds.
#[derive(Default)]
pub(super) struct Tokens {
    pub(super) kinds: Vec<Token>,
    pub(super) spans: Vec<Span>,
}

pub(super) fn lex(text: &str, file: FileId) -> Tokens {
    let add = move |mut tokens: Tokens, (kind, span): (Token, SimpleSpan)| {
        tokens.kinds.push(kind);
        tokens.spans.push(Span::new(file, span.into_range()));
        tokens
    };
    let space = zero_or_more(char::is_whitespace);
    let tokens = token().map_with(|kind, extra| (kind, extra.span())).then_ignore(space.clone());
    let file = space.map(|()| Tokens::default()).foldl(tokens.repeated(), add);
    file.parse(text).into_output().expect("every character starts a token")
}

/// The value of a [`Token::Constant`]; `None` outside 64 bits.
pub(super) fn value_of(constant: &str) -> Option<i64> {
    constant.trim_matches('<').parse().ok()
}

/// The segments of either kind of library path.
pub(super) fn segments(path: &str) -> impl Iterator<Item = &str> {
    path.split(&path[..2]).skip(1)
}

trait Rule<'a, Output>: Parser<'a, &'a str, Output> + Clone {}
impl<'a, Output, P: Parser<'a, &'a str, Output> + Clone> Rule<'a, Output> for P {}

fn token<'a>() -> impl Rule<'a, Token> {
    let comment =
        just("NOTE").then(zero_or_more(|next: char| next != ';')).ignore_then(just(';').or_not());
    let comment = comment
        .map(|end| end.map_or(Token::Error(LexError::UnterminatedComment), |_| Token::Comment));
    let extension = just('^').then(zero_or_more(|next: char| next.is_ascii_uppercase())).to_slice();
    let extension = extension.map(|word| match word {
        "^PRINT" => Token::Print,
        _ => Token::Error(LexError::UnknownExtension),
    });
    let symbol = select! {
        symbol @ ('[' | ']' | ';' | '=' | '-' | '!' | '@' | '_' | '+' | '*' | '/' | '%' | ':' | '('
            | ')' | ',' | '#' | '.') => Token::Symbol(symbol as u8),
    };
    choice((
        symbol,
        constant(),
        one_or_more(|next: char| next.is_ascii_lowercase()).to(Token::Name),
        just(">++").to(Token::Parent),
        just("$$").to(Token::Picture),
        just("~[").to(Token::OpenCall),
        just("WAIT").to(Token::Wait),
        comment,
        extension,
        path("||", Token::StatementPath),
        path("|~", Token::ExpressionPath),
        one_or_more(|next: char| next.is_ascii_digit()).to(Token::Error(LexError::BareNumber)),
        one_or_more(|next: char| next.is_ascii_alphabetic())
            .to(Token::Error(LexError::UnknownWord)),
        any().to(Token::Error(LexError::UnexpectedCharacter)),
    ))
}

fn constant<'a>() -> impl Rule<'a, Token> {
    let digits = one_or_more(|next: char| next.is_ascii_digit());
    let whole = just('<').then(just('-').or_not()).then(digits).then(just('<')).to_slice();
    let broken =
        just('<').then(zero_or_more(|next: char| next.is_ascii_digit() || "+-. ".contains(next)));
    choice((
        whole.map(|text| {
            value_of(text).map_or(Token::Error(LexError::ConstantOutOfRange), |_| Token::Constant)
        }),
        broken.then(one_of("<>").or_not()).to(Token::Error(LexError::MalformedConstant)),
    ))
}

fn path<'a>(separator: &'static str, kind: Token) -> impl Rule<'a, Token> {
    let segment = just(separator)
        .then(zero_or_more(|next: char| next.is_ascii_alphanumeric() || next == '_'));
    segment.repeated().at_least(1).to_slice().map(move |path| match segments(path).count() {
        _ if segments(path).any(str::is_empty) => Token::Error(LexError::EmptyPathSegment),
        1 => Token::Error(LexError::PathWithoutNamespace),
        _ => kind,
    })
}

fn one_or_more<'a>(accepts: impl Fn(char) -> bool + Copy) -> impl Rule<'a, ()> {
    any().filter(move |&next| accepts(next)).ignore_then(zero_or_more(accepts))
}

/// A custom parser, because it runs after every token and a failed match would build an error.
fn zero_or_more<'a>(accepts: impl Fn(char) -> bool + Clone) -> impl Rule<'a, ()> {
    custom(move |input: &mut InputRef<'a, '_, &'a str, extra::Default>| {
        while input.peek().is_some_and(&accepts) {
            input.skip();
        }
        Ok(())
    })
}
