//! Asic's binary and unary operators.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    And,
    Or,
    /// `(x - (x % y)) ÷ y`. Asic has no symbol for it, so only the optimiser makes it.
    FloorDivide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Unary {
    Negate,
    TimesI,
    TimesE,
    TimesPi,
    /// `(|x|)`
    ComplexAbsolute,
    /// `(||x||)`
    AdicAbsolute,
}

/// The operators under which every kind of number is closed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum RingOp {
    Add,
    Subtract,
    Multiply,
}

impl Operator {
    /// Whether it is a run-time error for some operands.
    pub fn can_fail(self) -> bool {
        matches!(self, Self::Divide | Self::Remainder | Self::Power | Self::FloorDivide)
    }

    pub fn commutes(self) -> bool {
        matches!(self, Self::Add | Self::Multiply | Self::And | Self::Or)
    }

    /// Applies `&` or `~` to two digits.
    pub(super) const fn on_digits(self, left: u8, right: u8) -> u8 {
        match self {
            Self::And => left * right % 5,
            _ => (left + right + 4 * left * right) % 5,
        }
    }
}

impl Unary {
    /// Whether it is a run-time error for some operand.
    pub fn can_fail(self) -> bool {
        matches!(self, Self::TimesE | Self::TimesPi | Self::ComplexAbsolute)
    }
}

impl fmt::Display for Operator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "÷",
            Self::Remainder => "%",
            Self::Power => "^",
            Self::And => "&",
            Self::Or => "~",
            Self::FloorDivide => "\\",
        })
    }
}

impl fmt::Display for Unary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Negate => "!x",
            Self::TimesI => "(x)i",
            Self::TimesE => "(x)e",
            Self::TimesPi => "(x)π",
            Self::ComplexAbsolute => "(|x|)",
            Self::AdicAbsolute => "(||x||)",
        })
    }
}
