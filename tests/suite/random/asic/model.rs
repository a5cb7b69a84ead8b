//! An Asic program as data, and its source text.

use std::fmt::{self, Display, Formatter};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Name {
    Variable(usize),
    Parameter(usize),
}

#[derive(Clone)]
pub(super) enum Expression {
    Integer(i128),
    /// Source text that the reference evaluator does not support.
    Exotic(&'static str),
    Read {
        name: Name,
        ties: bool,
    },
    Call {
        function: usize,
        ties: bool,
        is_digitwise: bool,
        arguments: Vec<Expression>,
    },
    /// With the text before and after its operand.
    Unary([&'static str; 2], Box<Expression>),
    Binary(Box<Expression>, char, Box<Expression>),
    List(Vec<Expression>),
}

pub(super) enum Line {
    If {
        left: Expression,
        wants_equal: bool,
        right: Expression,
        is_square: bool,
    },
    Close {
        is_square: bool,
    },
    Assign(Name, Expression),
    Print(Expression),
    Bare(Expression),
    /// Its body is one if.
    Define {
        function: usize,
        arity: usize,
        body: Vec<Line>,
    },
}

pub(super) fn numeral(value: i128) -> String {
    match value {
        ..0 => format!("!{}", numeral(-value)),
        0..5 => value.to_string(),
        _ => numeral(value / 5) + &numeral(value % 5),
    }
}

fn joined(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

pub(super) fn source(lines: &[Line]) -> String {
    joined(lines, "\n")
}

impl Display for Name {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Variable(index) => write!(f, "v{index}"),
            Self::Parameter(index) => write!(f, "#p{index}"),
        }
    }
}

impl Display for Expression {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let dollar = |ties: &bool| if *ties { "" } else { "$" };
        match self {
            Self::Integer(value) => f.write_str(&numeral(*value)),
            Self::Exotic(text) => f.write_str(text),
            Self::Read { name, ties } => write!(f, "{}{name}", dollar(ties)),
            Self::Call { function, ties, is_digitwise, arguments } => {
                let hash = if *is_digitwise { "#" } else { "" };
                write!(f, "{}{hash}f{function}({})", dollar(ties), joined(arguments, " "))
            }
            Self::Unary([before, after], operand) => write!(f, "{before}{operand}{after}"),
            Self::Binary(left, operator, right) => write!(f, "({left} {operator} {right})"),
            Self::List(items) => write!(f, "({})", joined(items, ", ")),
        }
    }
}

impl Display for Line {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::If { left, wants_equal, right, is_square } => {
                let relation = if *wants_equal { '=' } else { '≠' };
                write!(f, "? {left} {relation} {right} {}", if *is_square { '[' } else { '{' })
            }
            Self::Close { is_square } => f.write_str(if *is_square { "]" } else { "}" }),
            Self::Assign(name, value) => write!(f, "{name} = {value}"),
            Self::Print(value) => write!(f, "print {value}"),
            Self::Bare(value) => value.fmt(f),
            Self::Define { function, arity, body } => {
                write!(
                    f,
                    "f{function}({}) = {}",
                    joined((0..*arity).map(Name::Parameter), " "),
                    source(body)
                )
            }
        }
    }
}
