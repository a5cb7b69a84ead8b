//! Fractions. Common factors are taken out before multiplying, so that the gcds stay short.

use dashu_int::{IBig, Sign};

use crate::adic::context::Context;
use crate::adic::error::CalcResult;
use crate::adic::integer::{bytes_of, log2};
use crate::adic::operators::RingOp;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::adic) struct Rational {
    pub(in crate::adic) numerator: IBig,
    pub(in crate::adic) denominator: IBig,
}

impl From<IBig> for Rational {
    fn from(numerator: IBig) -> Self {
        Self { numerator, denominator: IBig::ONE }
    }
}

impl Rational {
    pub(in crate::adic) fn is_negative(&self) -> bool {
        self.numerator.sign() == Sign::Negative
    }

    pub(in crate::adic) fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    /// The number must not be zero.
    pub(super) fn inverse(&self) -> Self {
        let sign = self.numerator.sign();
        Self {
            numerator: self.denominator.clone() * sign,
            denominator: self.numerator.clone() * sign,
        }
    }

    /// Whether it has no digits right of the point.
    pub(in crate::adic) fn is_adic_integer(&self) -> bool {
        &self.denominator % 5_i8 != 0
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.numerator) + bytes_of(&self.denominator)
    }
}

impl Context<'_> {
    /// The denominator must be positive.
    pub(in crate::adic) fn fraction(
        &mut self,
        numerator: &IBig,
        denominator: &IBig,
    ) -> CalcResult<Rational> {
        let common = self.gcd(numerator, denominator)?;
        Ok(Rational {
            numerator: self.divide_exactly(numerator, &common)?,
            denominator: self.divide_exactly(denominator, &common)?,
        })
    }

    pub(super) fn rational_ring(
        &mut self,
        ring: RingOp,
        left: &Rational,
        right: &Rational,
    ) -> CalcResult<Rational> {
        match ring {
            RingOp::Multiply => self.rational_product(left, right),
            RingOp::Add | RingOp::Subtract => self.rational_sum(ring, left, right),
        }
    }

    pub(super) fn rational_product(
        &mut self,
        left: &Rational,
        right: &Rational,
    ) -> CalcResult<Rational> {
        let first = self.fraction(&left.numerator, &right.denominator)?;
        let second = self.fraction(&right.numerator, &left.denominator)?;
        Ok(Rational {
            numerator: self.multiply(&first.numerator, &second.numerator)?,
            denominator: self.multiply(&first.denominator, &second.denominator)?,
        })
    }

    /// Only a factor that both denominators have can cancel.
    fn rational_sum(
        &mut self,
        ring: RingOp,
        left: &Rational,
        right: &Rational,
    ) -> CalcResult<Rational> {
        let common = self.gcd(&left.denominator, &right.denominator)?;
        let left_part = self.divide_exactly(&left.denominator, &common)?;
        let right_part = self.divide_exactly(&right.denominator, &common)?;
        let first = self.multiply(&left.numerator, &right_part)?;
        let second = self.multiply(&right.numerator, &left_part)?;
        let sum = self.integer_ring(ring, &first, &second)?;

        let Rational { numerator, denominator: kept } = self.fraction(&sum, &common)?;
        let rest = self.multiply(&right_part, &kept)?;
        Ok(Rational { numerator, denominator: self.multiply(&left_part, &rest)? })
    }

    /// The exponent must not be negative.
    pub(super) fn rational_power(
        &mut self,
        base: &Rational,
        exponent: &IBig,
    ) -> CalcResult<Rational> {
        self.check_product_memory(
            (log2(&base.numerator) + log2(&base.denominator)) * exponent.to_f64().value(),
        )?;
        Ok(Rational {
            numerator: self.power(&base.numerator, exponent)?,
            denominator: self.power(&base.denominator, exponent)?,
        })
    }
}
