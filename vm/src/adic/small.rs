//! Integers that fit in a register. The compiler also uses them for constant folding.

use std::fmt;

use super::operators::{Operator, Unary};
use super::word::{Digitwise, exponent_of_five};

/// An integer of 63 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Small(pub(super) i64);

impl Small {
    pub const ZERO: Self = Self(0);
    pub const ONE: Self = Self(1);

    #[inline(always)]
    pub fn new(value: i64) -> Option<Self> {
        value.checked_mul(2).map(|_| Self(value))
    }

    #[inline(always)]
    pub fn get(self) -> i64 {
        self.0
    }

    /// `None` if the result is an error, or may not be a small integer.
    #[inline(always)]
    pub fn operate(self, operator: Operator, Self(right): Self) -> Option<Self> {
        let left = self.0;
        Self::new(match operator {
            Operator::Add => left + right,
            Operator::Subtract => left - right,
            Operator::Multiply => left.checked_mul(right)?,
            Operator::Divide if left.checked_rem(right)? == 0 => left / right,
            Operator::Divide => Self(right).is_power_of_five().then(|| left.div_euclid(right))?,
            Operator::Remainder => match left.checked_rem(right)? {
                rest if rest != 0 && rest ^ right < 0 => rest + right,
                rest => rest,
            },
            Operator::FloorDivide => {
                let rest = left.checked_rem(right)?;
                left / right - i64::from(rest != 0 && rest ^ right < 0)
            }
            Operator::Power => left.checked_pow(right.try_into().ok()?)?,
            Operator::And | Operator::Or => {
                Digitwise::of(operator).apply(left.try_into().ok()?, right.try_into().ok()?) as i64
            }
        })
    }

    /// `None` if the result may not be a small integer.
    #[inline(always)]
    pub fn apply(self, unary: Unary) -> Option<Self> {
        Self::new(match unary {
            Unary::Negate => -self.0,
            Unary::ComplexAbsolute => self.0.abs(),
            Unary::AdicAbsolute => i64::from(self.0 % 5 != 0),
            Unary::TimesI | Unary::TimesE | Unary::TimesPi => return None,
        })
    }

    /// Division by a power of five drops digits, so it is floor division.
    #[inline(always)]
    pub(crate) fn is_power_of_five(self) -> bool {
        exponent_of_five(self.0.into()).is_some()
    }
}

impl fmt::Display for Small {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
