//! The parser.
//!
//! A semicolon can only end a statement, so the tokens up to each one are parsed separately. An
//! error in one statement therefore hides none in the rest of the file.

use std::ops::Range;

use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::Span;
use chumsky::input::MapExtra;
use chumsky::prelude::*;

use super::ast::{
    Bracket, Call, Command, Expression, ExpressionKind, Operator, Statement, StatementKind,
};
use super::lexer::{Token, Tokens};
use super::syntax_error::{Expected, SyntaxError};
use crate::front_end::nesting::{MAX_DEPTH, too_deep};

type Extra<'a> = extra::Full<SyntaxError, extra::SimpleState<&'a [Span]>, ()>;

trait Rule<'a, Output>: Parser<'a, &'a [Token], Output, Extra<'a>> + Clone {}
impl<'a, Output, P: Parser<'a, &'a [Token], Output, Extra<'a>> + Clone> Rule<'a, Output> for P {}

const SEMICOLON: Token = Token::Symbol(b';');

/// Passes each statement, or its syntax error, to `on_statement`. Recurses as deep as brackets
/// nest.
pub(super) fn parse(
    text: &str,
    tokens: &Tokens,
    mut on_statement: impl FnMut(Result<Statement, Diagnostic>),
) {
    let item = choice((statement().map(Some), just(Token::Comment).map(|_| None)));
    let grammar = item.labelled(Expected::Statement).repeated().collect::<Vec<_>>();
    for range in statement_ranges(tokens) {
        let (kinds, spans) = (&tokens.kinds[range.clone()], &tokens.spans[range]);
        if let Some(index) = depths(kinds).position(|depth| depth > MAX_DEPTH) {
            on_statement(Err(too_deep(spans[index])));
            continue;
        }
        match grammar.parse_with_state(kinds, &mut spans.into()).into_result() {
            Ok(statements) => statements.into_iter().flatten().map(Ok).for_each(&mut on_statement),
            Err(errors) => on_statement(Err(errors[0].into_diagnostic(text, kinds, spans))),
        }
    }
}

/// The deepest nesting that [`parse`] will recurse into.
pub(super) fn max_depth(tokens: &Tokens) -> usize {
    let deepest = statement_ranges(tokens).filter_map(|range| depths(&tokens.kinds[range]).max());
    deepest.filter(|&depth| depth <= MAX_DEPTH).max().unwrap_or(0)
}

fn statement_ranges(tokens: &Tokens) -> impl Iterator<Item = Range<usize>> {
    tokens.kinds.split_inclusive(|&kind| kind == SEMICOLON).scan(0, |start, range| {
        *start += range.len();
        Some(*start - range.len()..*start)
    })
}

/// How many brackets are open after each token.
fn depths(kinds: &[Token]) -> impl Iterator<Item = usize> {
    kinds.iter().scan(0_usize, |depth, kind| {
        match kind {
            Token::OpenCall | Token::Symbol(b'(' | b'[') => *depth += 1,
            Token::Symbol(b')' | b']') => *depth = depth.saturating_sub(1),
            _ => {}
        }
        Some(*depth)
    })
}

fn statement<'a>() -> impl Rule<'a, Statement> {
    let expression = expression();
    let command = select! {
        Token::Symbol(b'!') => Command::Play,
        Token::Wait => Command::Wait,
        Token::Print => Command::Print,
        Token::Symbol(b'@') => Command::Open,
        Token::Symbol(b'_') => Command::Close,
    };
    let assignment = name().then_ignore(required(b'=')).then(expression.clone());
    let closed = choice((
        assignment.map(|(name, value)| StatementKind::Assign { name, value }),
        symbol(b'-').ignore_then(name()).map(|name| StatementKind::Delete { name }),
        command.then(expression).map(|(command, value)| StatementKind::Command(command, value)),
    ));
    let run = span_of(Token::StatementPath).map(|path| StatementKind::Run { path });
    choice((closed.then_ignore(required(b';')), run.then_ignore(symbol(b';').or_not())))
        .map_with(|kind, extra| Statement { kind, span: span(extra) })
}

fn expression<'a>() -> impl Rule<'a, Expression> {
    recursive(|expression| {
        let multiplicative = select! {
            Token::Symbol(b'*') => Operator::Multiply,
            Token::Symbol(b'/') => Operator::Divide,
            Token::Symbol(b'%') => Operator::Remainder,
        };
        let additive = select! {
            Token::Symbol(b'+') => Operator::Add,
            Token::Symbol(b'-') => Operator::Subtract,
        };
        let operand = operand(expression).boxed();
        let product =
            chain(operand.clone(), multiplicative.then(operand), ExpressionKind::Arithmetic)
                .boxed();
        let sum =
            chain(product.clone(), additive.then(product), ExpressionKind::Arithmetic).boxed();
        chain(sum.clone(), just(Token::Parent).ignore_then(sum), ExpressionKind::Parents)
    })
}

/// Parses `first link*`. Yields `first` alone if there are no links, and otherwise `join` of all.
fn chain<'a, Link>(
    first: impl Rule<'a, Expression>,
    link: impl Rule<'a, Link>,
    join: fn(Box<Expression>, Vec<Link>) -> ExpressionKind,
) -> impl Rule<'a, Expression> {
    first.then(link.repeated().collect::<Vec<_>>()).map_with(move |(first, links), extra| {
        match links.is_empty() {
            true => first,
            false => Expression { kind: join(Box::new(first), links), span: span(extra) },
        }
    })
}

fn operand<'a>(expression: impl Rule<'a, Expression>) -> impl Rule<'a, Expression> {
    let bracket = symbol(b'[')
        .ignore_then(expression.clone())
        .then(symbol(b',').ignore_then(expression.clone()).or_not())
        .then_ignore(required(b']'))
        .map_with(|(path, value), extra| Bracket { path, value, span: span(extra) });
    span_of(Token::Symbol(b':'))
        .repeated()
        .collect::<Vec<_>>()
        .then(primary(expression))
        .then(bracket.repeated().collect::<Vec<_>>())
        .map_with(|((colons, primary), brackets), extra| {
            if colons.is_empty() && brackets.is_empty() {
                return primary;
            }
            let kind = ExpressionKind::Operand { colons, primary: Box::new(primary), brackets };
            Expression { kind, span: span(extra) }
        })
}

fn primary<'a>(expression: impl Rule<'a, Expression>) -> impl Rule<'a, Expression> {
    let parenthesised = expression.clone().delimited_by(symbol(b'('), required(b')'));
    choice((
        just(Token::Constant).map(|_| ExpressionKind::Constant),
        just(Token::Name).map(|_| ExpressionKind::Variable),
        just(Token::Picture).map(|_| ExpressionKind::Picture),
        parenthesised.map(|inner| ExpressionKind::Parenthesised(Box::new(inner))),
        call(expression).map(|call| ExpressionKind::Call(Box::new(call))),
    ))
    .labelled(Expected::Expression)
    .map_with(|kind, extra| Expression { kind, span: span(extra) })
}

fn call<'a>(expression: impl Rule<'a, Expression>) -> impl Rule<'a, Call> {
    let input = expression.delimited_by(required(b'#'), required(b'#')).then(name());
    let path = span_of(Token::ExpressionPath).labelled(Expected::Path);
    just(Token::OpenCall)
        .ignore_then(input.separated_by(symbol(b',')).collect::<Vec<_>>())
        .then_ignore(symbol(b']').labelled(Expected::InputOrEnd))
        .then(path.delimited_by(required(b'.'), required(b'.')))
        .then(name())
        .map(|((inputs, path), output)| Call { inputs, path, output })
}

fn name<'a>() -> impl Rule<'a, Span> {
    span_of(Token::Name).labelled(Expected::Name)
}

fn span_of<'a>(token: Token) -> impl Rule<'a, Span> {
    just(token).map_with(|_, extra| span(extra))
}

fn symbol<'a>(symbol: u8) -> impl Rule<'a, ()> {
    just(Token::Symbol(symbol)).ignored()
}

/// A symbol that the error message names if it is missing.
fn required<'a>(expected: u8) -> impl Rule<'a, ()> {
    symbol(expected).labelled(Expected::Symbol(expected))
}

/// The source span of the tokens that a rule consumed.
fn span<'a>(extra: &mut MapExtra<'a, '_, &'a [Token], Extra<'a>>) -> Span {
    let SimpleSpan { start, end, .. } = extra.span();
    let spans = extra.state().0;
    spans[start].through(spans[end - 1])
}
