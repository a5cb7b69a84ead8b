//! Fractions. Common factors are cancelled before multiplying, so that the gcds stay short.

use std::borrow::Cow;
use std::ptr;

use dashu_int::{IBig, Sign};

use crate::adic::context::Context;
use crate::adic::error::CalcResult;
use crate::adic::integer::{bits, bytes_of, log2, short_remainder};
use crate::adic::operators::RingOp;
use crate::adic::word::Fraction;

static ZERO: IBig = IBig::ZERO;
static ONE: IBig = IBig::ONE;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::adic) struct Rational {
    pub(in crate::adic) numerator: IBig,
    pub(in crate::adic) denominator: IBig,
}

/// A borrowed `Rational`, which an integer can also give without being copied.
#[derive(Clone, Copy)]
pub(in crate::adic) struct RationalRef<'a> {
    pub(in crate::adic) numerator: &'a IBig,
    pub(in crate::adic) denominator: &'a IBig,
}

impl From<IBig> for Rational {
    fn from(numerator: IBig) -> Self {
        Self { numerator, denominator: IBig::ONE }
    }
}

impl From<Fraction> for Rational {
    fn from(Fraction { numerator, denominator }: Fraction) -> Self {
        Self { numerator: numerator.into(), denominator: denominator.into() }
    }
}

impl<'a> From<&'a IBig> for RationalRef<'a> {
    fn from(numerator: &'a IBig) -> Self {
        Self { numerator, denominator: &ONE }
    }
}

impl Rational {
    pub(in crate::adic) fn as_ref(&self) -> RationalRef<'_> {
        RationalRef { numerator: &self.numerator, denominator: &self.denominator }
    }

    pub(in crate::adic) fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    /// Whether it has no digits right of the point.
    pub(in crate::adic) fn is_adic_integer(&self) -> bool {
        short_remainder(&self.denominator, 5) != 0
    }

    pub(super) fn bytes(&self) -> usize {
        bytes_of(&self.numerator) + bytes_of(&self.denominator)
    }
}

impl RationalRef<'_> {
    pub(super) fn zero() -> Self {
        (&ZERO).into()
    }

    pub(in crate::adic) fn is_zero(self) -> bool {
        self.numerator.is_zero()
    }

    pub(in crate::adic) fn is_negative(self) -> bool {
        self.numerator.sign() == Sign::Negative
    }

    #[inline]
    pub(super) fn to_word(self) -> Option<Fraction> {
        let part = |number: &IBig| i64::try_from(number).ok().map(i128::from);
        Fraction::new(part(self.numerator)?, part(self.denominator)?)
    }
}

impl Context<'_> {
    pub(super) fn copy_rational(&mut self, number: RationalRef<'_>) -> CalcResult<Rational> {
        Ok(Rational {
            numerator: self.copy(number.numerator)?,
            denominator: self.copy(number.denominator)?,
        })
    }

    /// Divides both numbers by their gcd. `right` must not be zero.
    fn cancel<'n>(&mut self, left: &'n IBig, right: &'n IBig) -> CalcResult<[Cow<'n, IBig>; 2]> {
        if bits(left) == 1 || bits(right) == 1 {
            return Ok([left, right].map(Cow::Borrowed));
        }
        let is_ordered = bits(left) >= bits(right);
        let (large, small) = if is_ordered { (left, right) } else { (right, left) };
        let common = if bits(small) <= 64 {
            self.gcd(large, small)?
        } else {
            // Euclid's first step also gives the answer if the division is exact.
            let (quotient, rest) = self.divide_magnitudes(large, small)?;
            if rest.is_zero() {
                let (large, small) = (quotient * large.sign(), IBig::ONE * small.sign());
                return Ok(if is_ordered { [large, small] } else { [small, large] }.map(Cow::Owned));
            }
            self.gcd(small, &rest)?
        };
        Ok([self.divide_exactly(left, &common)?, self.divide_exactly(right, &common)?])
    }

    /// A product that reuses a temporary whose other factor is 1.
    fn product(&mut self, left: Cow<'_, IBig>, right: Cow<'_, IBig>) -> CalcResult<IBig> {
        match (left, right) {
            (Cow::Owned(product), one) | (one, Cow::Owned(product)) if one.is_one() => Ok(product),
            (left, right) => self.multiply(&left, &right),
        }
    }

    /// A product that borrows the number if the factor is 1.
    fn scale<'n>(&mut self, number: &'n IBig, factor: &IBig) -> CalcResult<Cow<'n, IBig>> {
        if factor.is_one() {
            Ok(Cow::Borrowed(number))
        } else {
            self.multiply(number, factor).map(Cow::Owned)
        }
    }

    /// The denominator must not be zero.
    pub(in crate::adic) fn fraction(
        &mut self,
        numerator: &IBig,
        denominator: &IBig,
    ) -> CalcResult<Rational> {
        let sign = denominator.sign();
        let [numerator, denominator] =
            self.cancel(numerator, denominator)?.map(|it| it.into_owned() * sign);
        Ok(Rational { numerator, denominator })
    }

    /// Like `fraction`, for a program's `÷`. That is usually exact, so the division comes before the
    /// gcd even for a short divisor.
    pub(in crate::adic) fn integer_quotient(
        &mut self,
        dividend: &IBig,
        divisor: &IBig,
    ) -> CalcResult<Rational> {
        if bits(divisor) > 64 {
            return self.fraction(dividend, divisor);
        }
        let (quotient, rest) = self.divide(dividend, divisor)?;
        if rest.is_zero() {
            return Ok(quotient.into());
        }
        let common = self.gcd(&rest, divisor)? * divisor.sign();
        let numerator = self.divide_exactly(dividend, &common)?.into_owned();
        Ok(Rational { numerator, denominator: divisor / common })
    }

    #[inline]
    pub(in crate::adic) fn integer_ring(
        &mut self,
        op: RingOp,
        left: &IBig,
        right: &IBig,
    ) -> CalcResult<IBig> {
        match op {
            RingOp::Add => self.add(left, right),
            RingOp::Subtract => self.subtract(left, right),
            RingOp::Multiply => self.multiply(left, right),
        }
    }

    pub(super) fn rational_ring(
        &mut self,
        op: RingOp,
        left: RationalRef<'_>,
        right: RationalRef<'_>,
    ) -> CalcResult<Rational> {
        if left.denominator.is_one() && right.denominator.is_one() {
            return self.integer_ring(op, left.numerator, right.numerator).map(Rational::from);
        }
        let short = left.to_word().zip(right.to_word()).and_then(|(left, right)| match op {
            RingOp::Add => left.add(right),
            RingOp::Subtract => left.add(right.negated()),
            RingOp::Multiply => left.multiply(right),
        });
        match op {
            _ if let Some(result) = short => Ok(result.into()),
            RingOp::Multiply => self.rational_product(left, right),
            RingOp::Add | RingOp::Subtract => self.rational_sum(op, left, right),
        }
    }

    /// The denominator of `right` may be negative, and that of the product then is too.
    fn rational_product(
        &mut self,
        left: RationalRef<'_>,
        right: RationalRef<'_>,
    ) -> CalcResult<Rational> {
        if ptr::eq(left.numerator, right.numerator) && ptr::eq(left.denominator, right.denominator)
        {
            return self.rational_power(left, &2.into());
        }
        let [a, d] = self.cancel(left.numerator, right.denominator)?;
        let [c, b] = self.cancel(right.numerator, left.denominator)?;
        Ok(Rational { numerator: self.product(a, c)?, denominator: self.product(b, d)? })
    }

    /// `right` must not be zero.
    pub(super) fn rational_quotient(
        &mut self,
        left: RationalRef<'_>,
        right: RationalRef<'_>,
    ) -> CalcResult<Rational> {
        if let Some(quotient) =
            left.to_word().zip(right.to_word()).and_then(|(x, y)| x.multiply(y.inverse()?))
        {
            return Ok(quotient.into());
        }
        let inverse = RationalRef { numerator: right.denominator, denominator: right.numerator };
        let Rational { numerator, denominator } = self.rational_product(left, inverse)?;
        let sign = denominator.sign();
        Ok(Rational { numerator: numerator * sign, denominator: denominator * sign })
    }

    /// Only a factor that the denominators share can cancel (Knuth, section 4.5.1).
    fn rational_sum(
        &mut self,
        op: RingOp,
        left: RationalRef<'_>,
        right: RationalRef<'_>,
    ) -> CalcResult<Rational> {
        let common = self.gcd(left.denominator, right.denominator)?;
        let left_part = self.divide_exactly(left.denominator, &common)?;
        let right_part = self.divide_exactly(right.denominator, &common)?;
        let first = self.scale(left.numerator, &right_part)?;
        let second = self.scale(&left_part, right.numerator)?;
        let sum = self.integer_ring(op, &first, &second)?;

        let cancelled = self.gcd(&sum, &common)?;
        if cancelled.is_one() {
            return Ok(Rational {
                numerator: sum,
                denominator: self.multiply(left.denominator, &right_part)?,
            });
        }
        let rest = self.divide_exactly(right.denominator, &cancelled)?;
        let denominator = self.product(left_part, rest)?;
        Ok(Rational { numerator: self.divide_exactly(&sum, &cancelled)?.into_owned(), denominator })
    }

    /// The exponent must not be negative.
    pub(super) fn rational_power(
        &mut self,
        base: RationalRef<'_>,
        exponent: &IBig,
    ) -> CalcResult<Rational> {
        if bits(exponent) > 2 {
            let size = log2(base.numerator) + log2(base.denominator);
            self.check_product_memory(size * exponent.to_f64().value())?;
        }
        Ok(Rational {
            numerator: self.power(base.numerator, exponent)?,
            denominator: self.power(base.denominator, exponent)?,
        })
    }

    /// The number without its last `digits` digits. It needs no gcd: subtracting an integer and
    /// dividing out fives both keep a fraction in lowest terms.
    pub(super) fn rational_shift(
        &mut self,
        number: RationalRef<'_>,
        digits: usize,
    ) -> CalcResult<Rational> {
        let last = self.divide_modulo(number.numerator, number.denominator, digits)?;
        let dropped = self.multiply(&last, number.denominator)?;
        let rounded = self.subtract(number.numerator, &dropped)?;
        Ok(Rational {
            numerator: self.split_digits(&rounded, digits)?.0,
            denominator: self.copy(number.denominator)?,
        })
    }
}
