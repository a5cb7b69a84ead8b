//! Arithmetic modulo powers of five.

use std::rc::Rc;

use dashu_int::ops::{BitTest, ExtendedGcd};
use dashu_int::{IBig, Sign};

use super::basic::bits;
use crate::adic::context::Context;
use crate::adic::error::CalcResult;

pub(super) const BITS_PER_DIGIT: f64 = 2.321_928_094_887_362;

/// How many digits fit in a word.
pub(super) const WORD_DIGITS: usize = 27;
pub(super) const WORD_SCALE: i64 = 5_i64.pow(WORD_DIGITS as u32);

/// Euclid's method inverts a divisor of up to this size, and Newton's a longer one.
const SHORT_DIVISOR_BITS: usize = 256;

/// An upper bound on the base-5 digits of the magnitude, at most three too high.
pub(in crate::adic) fn max_digits(number: &IBig) -> usize {
    (bits(number) as f64 / BITS_PER_DIGIT) as usize + 2
}

impl Context<'_> {
    pub(in crate::adic) fn power_of_five(&mut self, exponent: usize) -> CalcResult<Rc<IBig>> {
        if let Some(power) = self.caches.powers.get(exponent) {
            return Ok(power.clone());
        }
        self.check_product_memory(exponent as f64 * BITS_PER_DIGIT)?;
        let power = Rc::new(if exponent <= WORD_DIGITS {
            5_u64.pow(exponent as u32).into()
        } else {
            // Rounded up, as Newton's method rounds its halves.
            let root = self.power_of_five(exponent.div_ceil(2))?;
            let square = self.multiply(&root, &root)?;
            if exponent % 2 == 1 { square / 5 } else { square }
        });
        self.caches.powers.insert(exponent, power.clone());
        Ok(power)
    }

    /// The last `digits` digits.
    pub(in crate::adic) fn reduce(&mut self, number: &IBig, digits: usize) -> CalcResult<IBig> {
        if number.sign() == Sign::Positive && max_digits(number) <= digits {
            self.charge(max_digits(number) / WORD_DIGITS)?;
            return Ok(number.clone());
        }
        let modulus = self.power_of_five(digits)?;
        self.remainder(number, &modulus)
    }

    pub(in crate::adic) fn multiply_modulo(
        &mut self,
        left: &IBig,
        right: &IBig,
        digits: usize,
    ) -> CalcResult<IBig> {
        let product = self.multiply(left, right)?;
        self.reduce(&product, digits)
    }

    /// The exponent must not be negative.
    pub(in crate::adic) fn power_modulo(
        &mut self,
        base: &IBig,
        exponent: &IBig,
        digits: usize,
    ) -> CalcResult<IBig> {
        let mut power = self.reduce(&IBig::ONE, digits)?;
        for bit in (0..bits(exponent)).rev() {
            self.charge(WORD_DIGITS)?;
            power = self.multiply_modulo(&power, &power, digits)?;
            if exponent.bit(bit) {
                power = self.multiply_modulo(&power, base, digits)?;
            }
        }
        Ok(power)
    }

    /// The last digits of the 5-adic quotient. The divisor must not end in 0.
    pub(in crate::adic) fn divide_modulo(
        &mut self,
        dividend: &IBig,
        divisor: &IBig,
        digits: usize,
    ) -> CalcResult<IBig> {
        if digits == 0 {
            return Ok(IBig::ZERO);
        }
        if divisor.sign() == Sign::Negative {
            return self.divide_modulo(&-dividend, &-divisor, digits);
        }
        let (dividend, divisor) = (self.reduce(dividend, digits)?, self.reduce(divisor, digits)?);
        if bits(&divisor) <= SHORT_DIVISOR_BITS {
            // Adding the right multiple of the modulus makes the division exact.
            let modulus = self.power_of_five(digits)?;
            let (_, inverse, _) = self.remainder(&modulus, &divisor)?.gcd_ext(&divisor);
            let missing = self.remainder(&dividend, &divisor)? * -inverse;
            let times = self.remainder(&missing, &divisor)?;
            let multiple = self.multiply(&modulus, &times)?;
            return self.divide_exactly(&(dividend + multiple), &divisor);
        }
        // A Newton iteration doubles the correct digits of the inverse.
        let rough = self.divide_modulo(&IBig::ONE, &divisor, digits.div_ceil(2))?;
        let correction = 2 - self.multiply_modulo(&divisor, &rough, digits)?;
        let inverse = self.multiply_modulo(&rough, &correction, digits)?;
        self.multiply_modulo(&dividend, &inverse, digits)
    }

    /// The number of trailing base-5 zeros of a nonzero number.
    pub(in crate::adic) fn valuation(&mut self, number: &IBig) -> CalcResult<usize> {
        self.charge(bits(number) / 16)?;
        let last = number % WORD_SCALE;
        if last != 0 {
            return Ok((1..).take_while(|&zeros| last % 5_i64.pow(zeros) == 0).count());
        }
        // Most often it is a power of five, or a few digits more, and this division is short.
        let nearly_all = max_digits(number).saturating_sub(WORD_DIGITS).max(WORD_DIGITS);
        let scale = self.power_of_five(nearly_all)?;
        match self.divide(number, &scale)? {
            (high, low) if low.is_zero() => Ok(nearly_all + self.valuation(&high)?),
            (_, low) => self.valuation_by_bisection(low, nearly_all),
        }
    }

    /// For a number of at most `digits` digits.
    fn valuation_by_bisection(&mut self, mut number: IBig, mut digits: usize) -> CalcResult<usize> {
        let mut zeros = 0;
        while digits > 1 {
            let half = digits / 2;
            let scale = self.power_of_five(half)?;
            (number, digits, zeros) = match self.divide(&number, &scale)? {
                (high, low) if low.is_zero() => (high, digits - half, zeros + half),
                (_, low) => (low, half, zeros),
            };
        }
        Ok(zeros)
    }
}
