//! The parser, with one entry point for each part of a line.

use std::vec;

use chumsky::input::Stream;
use chumsky::prelude::*;

use auph_vm::adic::Unary;
use auph_vm::diagnostic::Diagnostic;

use super::ast::{Condition, Expression, ExpressionKind, Relation, Signature};
use super::lexer::{Delimiter, Token, Tokens};
use super::syntax_error::{Expected, SyntaxError};

type Extra = extra::Err<SyntaxError>;

/// The input owns its tokens, so that a grammar borrows from no line and can be used for all.
type TokenStream = Stream<vec::IntoIter<Token>>;

trait Rule<Output>: Parser<'static, TokenStream, Output, Extra> + Clone + 'static {}
impl<Output, P: Parser<'static, TokenStream, Output, Extra> + Clone + 'static> Rule<Output> for P {}

type Grammar<Output> = Boxed<'static, 'static, TokenStream, Output, Extra>;

// Building one of these recursive grammars costs more than parsing a line with it.
thread_local! {
    static EXPRESSION: Grammar<Expression> = expression().boxed();
    static CONDITION: Grammar<Condition> = condition().boxed();
}

pub(super) fn parse_expression(tokens: &Tokens<'_>) -> Result<Expression, Diagnostic> {
    parse(EXPRESSION.with(Grammar::clone), tokens)
}

/// Parses an if, from its `?` through its opening bracket.
pub(super) fn parse_condition(tokens: &Tokens<'_>) -> Result<Condition, Diagnostic> {
    parse(CONDITION.with(Grammar::clone), tokens)
}

fn condition() -> impl Rule<Condition> {
    let side = expression();
    let relation = select! {
        Token::Symbol('=') => Relation::Equal,
        Token::NotEqual => Relation::NotEqual,
    };
    symbol('?')
        .ignore_then(side.clone())
        .then(relation.labelled(Expected::Relation))
        .then(side)
        .then_ignore(symbol('{').or(symbol('[')).labelled(Expected::Bracket))
        .map(|((left, relation), right)| Condition { left, relation, right })
}

/// The names that an assignment or an `input` sets.
pub(super) fn parse_targets(tokens: &Tokens<'_>) -> Result<Vec<SimpleSpan>, Diagnostic> {
    let several = name().separated_by(symbol(',')).at_least(1).collect();
    parse(choice((delimited(Delimiter::Round, several), name().map(|name| vec![name]))), tokens)
}

pub(super) fn parse_signature(tokens: &Tokens<'_>) -> Result<Signature, Diagnostic> {
    let parameters = name().separated_by(just(Token::ArgumentSeparator)).collect();
    let signature = name().then(delimited(Delimiter::Call, parameters));
    parse(signature.map(|(name, parameters)| Signature { name, parameters }), tokens)
}

fn parse<T>(rule: impl Rule<T>, tokens: &Tokens<'_>) -> Result<T, Diagnostic> {
    let whole = rule.then_ignore(end().labelled(Expected::End));
    whole
        .parse(Stream::from_iter(tokens.kinds.clone()))
        .into_result()
        .map_err(|errors| errors[0].into_diagnostic(tokens))
}

fn expression() -> impl Rule<Expression> {
    recursive(|expression| {
        let signs = symbol('!').repeated().count();
        let operand =
            signs.then(operand(expression)).map_with(|(signs, operand), extra| match signs {
                0 => operand,
                _ => Expression {
                    kind: ExpressionKind::Negate(signs, Box::new(operand)),
                    span: extra.span(),
                },
            });
        let operand = operand.boxed();
        let link = select! { Token::Operator(operator) => operator }.then(operand.clone());
        operand.then(link.repeated().collect::<Vec<_>>()).map_with(|(first, links), extra| {
            match links.is_empty() {
                true => first,
                false => Expression {
                    kind: ExpressionKind::Chain(Box::new(first), links),
                    span: extra.span(),
                },
            }
        })
    })
}

fn operand(expression: impl Rule<Expression>) -> impl Rule<Expression> {
    let apply = |unary| move |inner| ExpressionKind::Apply(unary, Box::new(inner));
    let items = expression.clone().separated_by(symbol(',')).at_least(1).collect();
    let number = spanned(choice((
        just(Token::Numeral).map(|_| ExpressionKind::Numeral),
        delimited(Delimiter::Round, items).map(ExpressionKind::List),
        delimited(Delimiter::Bars, expression.clone()).map(apply(Unary::ComplexAbsolute)),
        delimited(Delimiter::DoubleBars, expression.clone()).map(apply(Unary::AdicAbsolute)),
    )))
    .boxed();

    let constant = select! { Token::Constant(unary) => unary };
    let constant_first = constant
        .then(number.clone().or_not())
        .map(move |(unary, number)| number.map_or(ExpressionKind::Constant(unary), apply(unary)));
    let number_first =
        number.then(constant.or_not()).map_with(move |(number, unary), extra| match unary {
            Some(unary) => Expression { kind: apply(unary)(number), span: extra.span() },
            None => number,
        });
    choice((number_first, spanned(constant_first), spanned(mention(expression))))
        .labelled(Expected::Expression)
}

fn mention(expression: impl Rule<Expression>) -> impl Rule<ExpressionKind> {
    let arguments = delimited(
        Delimiter::Call,
        expression.separated_by(just(Token::ArgumentSeparator)).collect(),
    );
    symbol('$')
        .or_not()
        .then(just(Token::Digitwise).or_not())
        .then(name())
        .then(arguments.or_not())
        .map(|(((dollar, hash), name), arguments)| {
            let (ties, is_digitwise) = (dollar.is_none(), hash.is_some());
            match arguments {
                Some(arguments) => ExpressionKind::Call { name, ties, is_digitwise, arguments },
                None => ExpressionKind::Variable { name, ties },
            }
        })
}

fn spanned(kind: impl Rule<ExpressionKind>) -> impl Rule<Expression> {
    kind.map_with(|kind, extra| Expression { kind, span: extra.span() })
}

fn delimited<T: 'static>(delimiter: Delimiter, inner: impl Rule<T>) -> impl Rule<T> {
    let close =
        Token::Close(if delimiter == Delimiter::Call { Delimiter::Round } else { delimiter });
    inner.delimited_by(
        just(Token::Open(delimiter)),
        just(close).labelled(Expected::Close(delimiter)),
    )
}

fn name() -> impl Rule<SimpleSpan> {
    just(Token::Name).to_span().labelled(Expected::Name)
}

fn symbol(symbol: char) -> impl Rule<()> {
    just(Token::Symbol(symbol)).ignored()
}
