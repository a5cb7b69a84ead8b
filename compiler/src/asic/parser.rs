//! The parser, with one entry point for each part of a line.

use chumsky::prelude::*;

use auph_vm::adic::Unary;
use auph_vm::diagnostic::Diagnostic;

use super::ast::{Condition, Expression, ExpressionKind, Relation, Signature};
use super::lexer::{Delimiter, Token, Tokens};
use super::syntax_error::{Expected, SyntaxError};

type Extra = extra::Err<SyntaxError>;

trait Rule<'a, Output>: Parser<'a, &'a [Token], Output, Extra> + Clone {}
impl<'a, Output, P: Parser<'a, &'a [Token], Output, Extra> + Clone> Rule<'a, Output> for P {}

pub(super) fn parse_expression(tokens: &Tokens<'_>) -> Result<Expression, Diagnostic> {
    parse(expression(), tokens)
}

/// Parses an if, from its `?` through its opening bracket.
pub(super) fn parse_condition(tokens: &Tokens<'_>) -> Result<Condition, Diagnostic> {
    let side = expression();
    let relation = select! {
        Token::Symbol('=') => Relation::Equal,
        Token::NotEqual => Relation::NotEqual,
    };
    let condition = symbol('?')
        .ignore_then(side.clone())
        .then(relation.labelled(Expected::Relation))
        .then(side)
        .then_ignore(symbol('{').or(symbol('[')).labelled(Expected::Bracket))
        .map(|((left, relation), right)| Condition { left, relation, right });
    parse(condition, tokens)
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

fn parse<'a, T>(rule: impl Rule<'a, T>, tokens: &'a Tokens<'_>) -> Result<T, Diagnostic> {
    let whole = rule.then_ignore(end().labelled(Expected::End));
    whole.parse(&tokens.kinds).into_result().map_err(|errors| errors[0].into_diagnostic(tokens))
}

fn expression<'a>() -> impl Rule<'a, Expression> {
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

fn operand<'a>(expression: impl Rule<'a, Expression> + 'a) -> impl Rule<'a, Expression> {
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

fn mention<'a>(expression: impl Rule<'a, Expression>) -> impl Rule<'a, ExpressionKind> {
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

fn spanned<'a>(kind: impl Rule<'a, ExpressionKind>) -> impl Rule<'a, Expression> {
    kind.map_with(|kind, extra| Expression { kind, span: extra.span() })
}

fn delimited<'a, T>(delimiter: Delimiter, inner: impl Rule<'a, T>) -> impl Rule<'a, T> {
    let close =
        Token::Close(if delimiter == Delimiter::Call { Delimiter::Round } else { delimiter });
    inner.delimited_by(
        just(Token::Open(delimiter)),
        just(close).labelled(Expected::Close(delimiter)),
    )
}

fn name<'a>() -> impl Rule<'a, SimpleSpan> {
    just(Token::Name).to_span().labelled(Expected::Name)
}

fn symbol<'a>(symbol: char) -> impl Rule<'a, ()> {
    just(Token::Symbol(symbol)).ignored()
}
