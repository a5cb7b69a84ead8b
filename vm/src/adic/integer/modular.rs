//! Powers of five, and arithmetic modulo them.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};
use std::rc::Rc;

use dashu_int::ops::{BitTest, ExtendedGcd};
use dashu_int::{IBig, Sign, Word};

use super::basic::{bits, short_remainder, words};
use crate::adic::context::{Context, Divisor};
use crate::adic::error::CalcResult;
use crate::adic::word::{self, WORD_DIGITS, WORD_MODULUS};

pub(super) const BITS_PER_DIGIT: f64 = 2.321_928_094_887_362;

/// A divisor that is this many times shorter than the modulus is inverted modulo itself.
const SHORT_DIVISOR_RATIO: usize = 8;
/// That uses a quadratic extended gcd, so it is limited to this many words.
const MAX_SHORT_DIVISOR_WORDS: usize = 64;

/// The exponent of the largest power of five that has at most this many bits.
#[inline]
fn digits_in(bits: usize) -> usize {
    /// 2^64 / log2(5), rounded up.
    const DIGITS_PER_BIT: u128 = 0x6e40_d1a4_143d_cb95;
    ((bits as u128 * DIGITS_PER_BIT) >> 64) as usize
}

/// An upper bound on the base-5 digits of the magnitude, at most three too high.
#[inline]
pub(in crate::adic) fn max_digits(number: &IBig) -> usize {
    digits_in(bits(number)) + 2
}

/// The last digits, for up to `WORD_DIGITS` of them.
pub(in crate::adic) fn word_residue(number: &IBig, digits: usize) -> u64 {
    let modulus = word::word_power(digits);
    match short_remainder(number, modulus) {
        rest if rest != 0 && number.sign() == Sign::Negative => modulus - rest,
        rest => rest,
    }
}

impl Context<'_> {
    #[inline]
    pub(in crate::adic) fn power_of_five(&mut self, exponent: usize) -> CalcResult<Rc<Divisor>> {
        match self.caches.powers.get(exponent) {
            Some(power) => Ok(power.clone()),
            None => self.compute_power_of_five(exponent),
        }
    }

    fn compute_power_of_five(&mut self, exponent: usize) -> CalcResult<Rc<Divisor>> {
        self.check_product_memory(exponent as f64 * BITS_PER_DIGIT)?;
        let value = match word::power_of_five(exponent) {
            Some(power) => power.into(),
            None => {
                // Rounded up, as the precisions of Newton's method are, so the cache has it.
                let root = self.power_of_five(exponent.div_ceil(2))?;
                let square = self.multiply(&root.value, &root.value)?;
                if exponent % 2 == 1 { self.divide(&square, &5.into())?.0 } else { square }
            }
        };
        let power =
            Rc::new(Divisor { value, is_used: Cell::new(false), reciprocal: OnceCell::new() });
        self.caches.powers.insert(exponent, power.clone());
        Ok(power)
    }

    /// The k for which the magnitude is 5^k, if there is one.
    pub(in crate::adic) fn exponent_of_five(&mut self, number: &IBig) -> CalcResult<Option<usize>> {
        // At most one power has this bit length, and its low word rules out nearly all else.
        let exponent = digits_in(bits(number));
        self.charge(words(number).len())?;
        let is_equal = match self.caches.powers.get(exponent) {
            Some(power) => words(&power.value) == words(number),
            None => {
                words(number).first() == Some(&Word::wrapping_pow(5, exponent as u32))
                    && words(&self.compute_power_of_five(exponent)?.value) == words(number)
            }
        };
        Ok(is_equal.then_some(exponent))
    }

    /// The number without its last `digits` digits, and those digits.
    pub(in crate::adic) fn split_digits(
        &mut self,
        number: &IBig,
        digits: usize,
    ) -> CalcResult<(IBig, IBig)> {
        let power = self.power_of_five(digits)?;
        self.divide_cached(number, &power)
    }

    /// The number times 5^`digits`.
    pub(in crate::adic) fn append_zeros(
        &mut self,
        number: &IBig,
        digits: usize,
    ) -> CalcResult<IBig> {
        let power = self.power_of_five(digits)?;
        self.multiply(number, &power.value)
    }

    /// The last `digits` digits.
    pub(in crate::adic) fn reduce<'n>(
        &mut self,
        number: Cow<'n, IBig>,
        digits: usize,
    ) -> CalcResult<Cow<'n, IBig>> {
        if number.sign() == Sign::Positive && max_digits(&number) <= digits {
            return Ok(number);
        }
        if digits <= WORD_DIGITS {
            self.charge(words(&number).len())?;
            return Ok(Cow::Owned(word_residue(&number, digits).into()));
        }
        let modulus = self.power_of_five(digits)?;
        // Sums and differences of residues need at most one addition.
        if bits(&number) <= bits(&modulus.value) + 1 {
            let mut number = number;
            while number.sign() == Sign::Negative || *number >= modulus.value {
                let sign = -number.sign();
                number = Cow::Owned(self.add_signed(&number, sign, &modulus.value)?);
            }
            return Ok(number);
        }
        Ok(Cow::Owned(self.divide_cached(&number, &modulus)?.1))
    }

    /// `reduce` for a temporary.
    pub(in crate::adic) fn reduce_owned(
        &mut self,
        number: IBig,
        digits: usize,
    ) -> CalcResult<IBig> {
        self.reduce(Cow::Owned(number), digits).map(Cow::into_owned)
    }

    /// A number with the same last `digits` digits, and not many more. Unlike `reduce`, this
    /// leaves a short negative number short.
    pub(in crate::adic) fn shorten<'n>(
        &mut self,
        number: &'n IBig,
        digits: usize,
    ) -> CalcResult<Cow<'n, IBig>> {
        let number = Cow::Borrowed(number);
        if max_digits(&number) <= digits + 3 { Ok(number) } else { self.reduce(number, digits) }
    }

    pub(in crate::adic) fn multiply_modulo(
        &mut self,
        left: &IBig,
        right: &IBig,
        digits: usize,
    ) -> CalcResult<IBig> {
        let product = self.multiply(left, right)?;
        self.reduce_owned(product, digits)
    }

    /// The exponent must not be negative.
    pub(in crate::adic) fn power_modulo(
        &mut self,
        base: &IBig,
        exponent: &IBig,
        digits: usize,
    ) -> CalcResult<IBig> {
        if exponent.is_zero() {
            return self.reduce_owned(IBig::ONE, digits);
        }
        let mut power = self.reduce(Cow::Borrowed(base), digits)?;
        for bit in (0..bits(exponent) - 1).rev() {
            self.charge(WORD_DIGITS)?;
            power = Cow::Owned(self.multiply_modulo(&power, &power, digits)?);
            if exponent.bit(bit) {
                power = Cow::Owned(self.multiply_modulo(&power, base, digits)?);
            }
        }
        Ok(power.into_owned())
    }

    /// The last digits of the 5-adic quotient. The divisor must not end in 0.
    pub(in crate::adic) fn divide_modulo(
        &mut self,
        dividend: &IBig,
        divisor: &IBig,
        digits: usize,
    ) -> CalcResult<IBig> {
        if digits <= WORD_DIGITS {
            self.charge(words(dividend).len() + words(divisor).len())?;
            let (dividend, divisor) =
                (word_residue(dividend, digits), word_residue(divisor, digits));
            return Ok(word::divide_modulo(dividend, divisor, digits).into());
        }
        let (dividend, divisor) = (self.shorten(dividend, digits)?, self.shorten(divisor, digits)?);
        let length = words(&divisor).len();
        if length == 1
            || (length <= MAX_SHORT_DIVISOR_WORDS
                && SHORT_DIVISOR_RATIO * max_digits(&divisor) < digits)
        {
            return self.divide_modulo_by_short(&dividend, &divisor, digits);
        }
        // An inverse to half the digits gives the quotient one half at a time (Karp and Markstein).
        let half = digits.div_ceil(2);
        let inverse = self.divide_modulo(&IBig::ONE, &divisor, half)?;
        let low = self.shorten(&dividend, half)?;
        let low = self.multiply_modulo(&low, &inverse, half)?;
        let error = &*dividend - self.multiply(&low, &divisor)?;
        let (error, _) = self.split_digits(&error, half)?;
        let error = self.shorten(&error, half)?;
        let high = self.multiply_modulo(&error, &inverse, digits - half)?;
        Ok(self.append_zeros(&high, half)? + low)
    }

    /// Adds the multiple of the modulus that makes the division exact.
    fn divide_modulo_by_short(
        &mut self,
        dividend: &IBig,
        divisor: &IBig,
        digits: usize,
    ) -> CalcResult<IBig> {
        let modulus = &self.power_of_five(digits)?.value;
        let times = if let Ok(short) = u64::try_from(divisor) {
            let missing = match short_remainder(dividend, short) {
                rest if dividend.sign() == Sign::Negative => rest,
                rest => short - rest,
            };
            word::multiply_modulo(missing, word::inverse_power_of_five(digits, short), short).into()
        } else {
            let (_, inverse, _) = self.remainder(modulus, divisor)?.gcd_ext(divisor);
            let missing = self.remainder(dividend, divisor)? * -inverse;
            self.remainder(&missing, divisor)?
        };
        let multiple = self.multiply(modulus, &times)? + dividend;
        let (quotient, _) = self.divide(&multiple, divisor)?;
        self.reduce_owned(quotient, digits)
    }

    /// The number of trailing base-5 zeros of a nonzero number.
    pub(in crate::adic) fn valuation(&mut self, number: &IBig) -> CalcResult<usize> {
        if let Some(exponent) = self.exponent_of_five(number)? {
            return Ok(exponent);
        }
        self.charge(words(number).len())?;
        if short_remainder(number, 5) != 0 {
            return Ok(0);
        }
        if let last @ 1.. = short_remainder(number, WORD_MODULUS) {
            return Ok(word::split_fives(last).0);
        }
        // Most often it is a short number times a power of five, and this division is short.
        let nearly_all = max_digits(number).saturating_sub(WORD_DIGITS).max(WORD_DIGITS);
        match self.split_digits(number, nearly_all)? {
            (high, low) if low.is_zero() => Ok(nearly_all + self.valuation(&high)?),
            (_, low) => self.valuation_by_bisection(low, nearly_all),
        }
    }

    /// For a number of at most `digits` digits.
    fn valuation_by_bisection(&mut self, mut number: IBig, mut digits: usize) -> CalcResult<usize> {
        let mut zeros = 0;
        while digits > 1 {
            let half = digits / 2;
            (number, digits, zeros) = match self.split_digits(&number, half)? {
                (high, low) if low.is_zero() => (high, digits - half, zeros + half),
                (_, low) => (low, half, zeros),
            };
        }
        Ok(zeros)
    }
}
