//! Remembers the quotient of a long `%`.
//!
//! A program that wants both results writes `r = x % y` and `(x - r) ÷ y`. The `%` computes that
//! quotient anyway, and following the values through the `-` saves the second division.

use dashu_int::IBig;

use crate::adic::value::Value;

/// What is known about `quotient * divisor`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::adic) enum Multiple {
    /// It is the difference of these two values.
    Difference(Value, Value),
    Is(Value),
}

pub(in crate::adic) struct LastQuotient {
    pub(in crate::adic) quotient: IBig,
    pub(in crate::adic) divisor: Value,
    pub(in crate::adic) multiple: Multiple,
}

impl LastQuotient {
    /// These references are weak: the collector forgets the quotient when one of them dies.
    pub(super) fn values(&self) -> [Value; 3] {
        match self.multiple {
            Multiple::Difference(dividend, remainder) => [self.divisor, dividend, remainder],
            Multiple::Is(multiple) => [self.divisor, multiple, multiple],
        }
    }
}
