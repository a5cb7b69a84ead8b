//! The abstract syntax tree of one part of a line. Its spans are ranges of token indices.

use auph_vm::adic::{Operator, Unary};
use chumsky::span::SimpleSpan;

pub(super) struct Expression {
    pub(super) kind: ExpressionKind,
    pub(super) span: SimpleSpan,
}

pub(super) enum ExpressionKind {
    Numeral,
    /// A constant by itself.
    Constant(Unary),
    Variable {
        name: SimpleSpan,
        ties: bool,
    },
    Call {
        name: SimpleSpan,
        ties: bool,
        is_digitwise: bool,
        arguments: Vec<Expression>,
    },
    /// Items in parentheses. With one item, it is only a grouping.
    List(Vec<Expression>),
    Apply(Unary, Box<Expression>),
    /// An operand after this many `!`.
    Negate(usize, Box<Expression>),
    /// Only one operator is allowed, but longer chains are parsed so that the checker can suggest
    /// parentheses.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Relation {
    Equal,
    NotEqual,
}

pub(super) struct Condition {
    pub(super) left: Expression,
    pub(super) relation: Relation,
    pub(super) right: Expression,
}

/// The left-hand side of a definition.
pub(super) struct Signature {
    pub(super) name: SimpleSpan,
    pub(super) parameters: Vec<SimpleSpan>,
}
