//! Multiples of e and π, rounded toward zero.
//!
//! The constant is bracketed by two fixed-point numbers. If their multiples round differently, the
//! precision is doubled (Ziv's strategy). No nonzero rational multiple is an integer, so that ends.

use std::ops::Range;

use dashu_int::IBig;

use super::complex::Complex;
use super::number::Exact;
use super::rational::RationalRef;
use crate::adic::context::{Context, FixedPoint};
use crate::adic::error::CalcResult;
use crate::adic::integer::{bit_range, bits, high_bits};

#[derive(Clone, Copy)]
pub(in crate::adic) enum Real {
    E,
    Pi,
}

/// A bound on an approximation's error, in units of its last place.
const ERROR: u8 = 4;
const GUARD_BITS: usize = 32;

/// Term k of a series is `weight(k)` times the product of `ratio(1)` to `ratio(k)`.
struct Series {
    weight: fn(usize) -> IBig,
    ratio: fn(usize) -> (IBig, IBig),
}

const FACTORIALS: Series = Series { weight: |_| IBig::ONE, ratio: |k| (IBig::ONE, k.into()) };

/// The Chudnovskys' series, whose sum is 426880 √10005 / π.
const CHUDNOVSKY: Series = Series {
    weight: |k| IBig::from(k) * 545_140_134 + 13_591_409,
    ratio: |k| {
        let numerator = -(IBig::from(6 * k - 5) * (2 * k - 1) * (6 * k - 1));
        (numerator, IBig::from(k).pow(3) * (640_320_u64.pow(3) / 24))
    },
};
const CHUDNOVSKY_BITS_PER_TERM: usize = 47;

/// A range of terms: the product of their ratios, and their sum over the same denominator.
struct PartialSum {
    numerator: IBig,
    denominator: IBig,
    sum: IBig,
}

impl Context<'_> {
    pub(in crate::adic) fn times_real(&mut self, real: Real, number: &Exact) -> CalcResult<Exact> {
        let number = number.as_complex();
        let imaginary = self.multiple(real, number.imaginary)?.into();
        Ok(Complex { real: self.multiple(real, number.real)?.into(), imaginary }.into())
    }

    fn multiple(&mut self, real: Real, factor: RationalRef<'_>) -> CalcResult<IBig> {
        let RationalRef { numerator, denominator } = factor;
        if factor.is_zero() {
            return Ok(IBig::ZERO);
        }
        let mut precision = bits(numerator).saturating_sub(bits(denominator)) + GUARD_BITS;
        loop {
            let constant = self.approximate(real, precision)?;
            let product = match denominator.is_one() {
                true => self.integer_multiple(&constant, precision, numerator)?,
                false => self.fraction_multiple(&constant, precision, factor)?,
            };
            match product {
                Some(magnitude) => return Ok(magnitude * numerator.sign()),
                None => precision *= 2,
            }
        }
    }

    /// The magnitude of the product, unless the precision is too low to tell.
    fn integer_multiple(
        &mut self,
        constant: &IBig,
        precision: usize,
        factor: &IBig,
    ) -> CalcResult<Option<IBig>> {
        // The error is below the checked bits, so it carries past them only if they are all equal.
        let product = self.multiply(constant, factor)?;
        let count = precision - bits(factor) - ERROR.ilog2() as usize;
        let checked = bit_range(&product, precision - count, count);
        let is_certain = !checked.is_zero() && bits(&(checked + 1)) <= count;
        Ok(is_certain.then(|| high_bits(&product, precision)))
    }

    /// Likewise. Only the top bits of a long numerator and denominator matter.
    fn fraction_multiple(
        &mut self,
        constant: &IBig,
        precision: usize,
        factor: RationalRef<'_>,
    ) -> CalcResult<Option<IBig>> {
        let dropped = bits(factor.denominator).saturating_sub(precision + GUARD_BITS);
        let (above, below) =
            (high_bits(factor.numerator, dropped), high_bits(factor.denominator, dropped));
        let slack = u8::from(dropped > 0);
        let low = self.multiply(&(constant - ERROR), &above)? >> precision;
        let high = self.multiply(&(constant + ERROR), &(above + slack))? >> precision;
        let (low, high) = (self.divide(&low, &(&below + slack))?.0, self.divide(&high, &below)?.0);
        Ok((low == high).then_some(low))
    }

    /// The constant times 2^precision.
    fn approximate(&mut self, real: Real, precision: usize) -> CalcResult<IBig> {
        let known = self.caches.reals[real as usize].precision;
        if known < precision {
            let precision = precision.max(2 * known);
            self.check_product_memory(4.0 * precision as f64)?;
            let value = match real {
                Real::E => self.e(precision)?,
                Real::Pi => self.pi(precision)?,
            };
            self.caches.reals[real as usize] = FixedPoint { value, precision };
        }
        let FixedPoint { value, precision: known } = &self.caches.reals[real as usize];
        Ok(high_bits(value, known - precision))
    }

    fn e(&mut self, precision: usize) -> CalcResult<IBig> {
        // The truncation error is less than the last term.
        let (mut terms, mut factorial_bits) = (1_usize, 0);
        while factorial_bits <= precision {
            terms += 1;
            factorial_bits += terms.ilog2() as usize;
        }
        let PartialSum { denominator, sum, .. } = self.sum_series(&FACTORIALS, 0..terms + 1)?;
        Ok(self.divide(&(sum << precision), &denominator)?.0)
    }

    fn pi(&mut self, precision: usize) -> CalcResult<IBig> {
        let terms = precision / CHUDNOVSKY_BITS_PER_TERM + 2;
        let PartialSum { denominator, sum, .. } = self.sum_series(&CHUDNOVSKY, 0..terms)?;
        let (root, _) = self.square_root(&(IBig::from(10_005) << (2 * precision)))?;
        let numerator = self.multiply(&(root * 426_880), &denominator)?;
        Ok(self.divide(&numerator, &sum)?.0)
    }

    /// Binary splitting, which keeps the factors of each product balanced.
    fn sum_series(&mut self, series: &Series, terms: Range<usize>) -> CalcResult<PartialSum> {
        if terms.len() == 1 {
            let (numerator, denominator) = match terms.start {
                0 => (IBig::ONE, IBig::ONE),
                k => (series.ratio)(k),
            };
            self.charge(256)?;
            return Ok(PartialSum {
                sum: (series.weight)(terms.start) * &numerator,
                numerator,
                denominator,
            });
        }
        let middle = terms.start + terms.len() / 2;
        let first = self.sum_series(series, terms.start..middle)?;
        let second = self.sum_series(series, middle..terms.end)?;
        Ok(PartialSum {
            sum: self.multiply(&first.sum, &second.denominator)?
                + self.multiply(&second.sum, &first.numerator)?,
            numerator: self.multiply(&first.numerator, &second.numerator)?,
            denominator: self.multiply(&first.denominator, &second.denominator)?,
        })
    }
}
