//! The abstract syntax tree. Names and paths are spans into the file's text.
//!
//! Operator chains are stored as lists, so the tree is only as deep as the brackets nest.

use auph_vm::source::Span;

pub(super) struct Statement {
    pub(super) kind: StatementKind,
    pub(super) span: Span,
}

pub(super) enum StatementKind {
    Assign { name: Span, value: Expression },
    Delete { name: Span },
    Command(Command, Expression),
    Run { path: Span },
}

/// A statement that takes one integer.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Command {
    Play,
    Wait,
    Print,
    /// `@`
    Open,
    /// `_`
    Close,
}

pub(super) struct Expression {
    pub(super) kind: ExpressionKind,
    pub(super) span: Span,
}

pub(super) enum ExpressionKind {
    Constant,
    Variable,
    Picture,
    Parenthesised(Box<Expression>),
    Call(Box<Call>),
    /// A primary with its prefix colons and postfix brackets. How they associate depends on types,
    /// so the checker decides.
    Operand {
        colons: Vec<Span>,
        primary: Box<Expression>,
        brackets: Vec<Bracket>,
    },
    Arithmetic(Box<Expression>, Vec<(Operator, Expression)>),
    /// Joined by `>++`.
    Parents(Box<Expression>, Vec<Expression>),
}

#[derive(Clone, Copy)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

pub(super) struct Bracket {
    pub(super) path: Expression,
    pub(super) value: Option<Expression>,
    pub(super) span: Span,
}

pub(super) struct Call {
    /// Each value, and the name that it is bound to.
    pub(super) inputs: Vec<(Expression, Span)>,
    pub(super) path: Span,
    pub(super) output: Span,
}
