//! The grammar of each part of a line.

use chumsky::prelude::*;

use auph_vm::adic::Unary;
use auph_vm::diagnostic::Diagnostic;

use super::lexer::{Paren, Token, Tokens};
use super::mistake::{Expected, SyntaxError};
use super::syntax::{Condition, Expression, Form, Head, Relation};

type Extra = extra::Err<SyntaxError>;

trait Rule<'a, Output>: Parser<'a, &'a [Token], Output, Extra> + Clone {}
impl<'a, Output, P: Parser<'a, &'a [Token], Output, Extra> + Clone> Rule<'a, Output> for P {}

pub(super) fn parse_expression(tokens: &Tokens<'_>) -> Result<Expression, Diagnostic> {
    parse(expression(), tokens)
}

/// All of an if, from its `?` to its bracket.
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
    parse(choice((within(Paren::Round, several), name().map(|name| vec![name]))), tokens)
}

pub(super) fn parse_head(tokens: &Tokens<'_>) -> Result<Head, Diagnostic> {
    let parameters = name().separated_by(just(Token::Gap)).collect();
    let head = name().then(within(Paren::Call, parameters));
    parse(head.map(|(name, parameters)| Head { name, parameters }), tokens)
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
                _ => {
                    Expression { form: Form::Negate(signs, Box::new(operand)), span: extra.span() }
                }
            });
        let operand = operand.boxed();
        let link = select! { Token::Operator(operator) => operator }.then(operand.clone());
        operand.then(link.repeated().collect::<Vec<_>>()).map_with(|(first, links), extra| {
            match links.is_empty() {
                true => first,
                false => {
                    Expression { form: Form::Chain(Box::new(first), links), span: extra.span() }
                }
            }
        })
    })
}

fn operand<'a>(expression: impl Rule<'a, Expression> + 'a) -> impl Rule<'a, Expression> {
    let apply = |unary| move |inner| Form::Apply(unary, Box::new(inner));
    let items = expression.clone().separated_by(symbol(',')).at_least(1).collect();
    let number = spanned(choice((
        just(Token::Numeral).map(|_| Form::Numeral),
        within(Paren::Round, items).map(Form::List),
        within(Paren::Bars, expression.clone()).map(apply(Unary::ComplexAbsolute)),
        within(Paren::DoubleBars, expression.clone()).map(apply(Unary::AdicAbsolute)),
    )))
    .boxed();

    let constant = select! { Token::Constant(unary) => unary };
    let constant_first = constant
        .then(number.clone().or_not())
        .map(move |(unary, number)| number.map_or(Form::Constant(unary), apply(unary)));
    let number_first =
        number.then(constant.or_not()).map_with(move |(number, unary), extra| match unary {
            Some(unary) => Expression { form: apply(unary)(number), span: extra.span() },
            None => number,
        });
    choice((number_first, spanned(constant_first), spanned(mention(expression))))
        .labelled(Expected::Expression)
}

fn mention<'a>(expression: impl Rule<'a, Expression>) -> impl Rule<'a, Form> {
    let arguments = within(Paren::Call, expression.separated_by(just(Token::Gap)).collect());
    symbol('$')
        .or_not()
        .then(just(Token::Digitwise).or_not())
        .then(name())
        .then(arguments.or_not())
        .map(|(((dollar, hash), name), arguments)| {
            let (ties, is_digitwise) = (dollar.is_none(), hash.is_some());
            match arguments {
                Some(arguments) => Form::Call { name, ties, is_digitwise, arguments },
                None => Form::Variable { name, ties },
            }
        })
}

fn spanned<'a>(form: impl Rule<'a, Form>) -> impl Rule<'a, Expression> {
    form.map_with(|form, extra| Expression { form, span: extra.span() })
}

fn within<'a, T>(paren: Paren, inner: impl Rule<'a, T>) -> impl Rule<'a, T> {
    let close = Token::Close(if paren == Paren::Call { Paren::Round } else { paren });
    inner.delimited_by(just(Token::Open(paren)), just(close).labelled(Expected::Close(paren)))
}

fn name<'a>() -> impl Rule<'a, SimpleSpan> {
    just(Token::Name).to_span().labelled(Expected::Name)
}

fn symbol<'a>(symbol: char) -> impl Rule<'a, ()> {
    just(Token::Symbol(symbol)).ignored()
}
