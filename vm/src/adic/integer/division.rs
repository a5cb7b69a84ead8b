//! Quotients and remainders.

use std::borrow::Cow;

use dashu_int::ops::{Abs, DivRem};
use dashu_int::{IBig, Sign, Word};

use super::basic::{KERNEL_WORDS, bit_range, bits, high_bits, words};
use super::multiplication::MIN_FFT_WORDS;
use crate::adic::context::{Context, Divisor};
use crate::adic::error::CalcResult;
use crate::adic::limbs::{self, WORD_BITS};

/// Division multiplies by a reciprocal when the divisor and the quotient have this many words.
const MIN_NEWTON_WORDS: usize = 400;
/// Likewise where the reciprocal is kept.
const MIN_CACHED_WORDS: usize = MIN_FFT_WORDS + MIN_FFT_WORDS / 4;
/// Extra bits that keep truncation errors well below a unit.
const GUARD_BITS: usize = 16;

/// Within a few units of 2^(n + `precision`) / d, for a divisor d of n bits.
#[derive(Clone, Copy)]
struct Reciprocal<'a> {
    value: &'a IBig,
    precision: usize,
}

/// Turns the quotient and remainder of the magnitudes into the floored ones.
fn floored((quotient, remainder): (IBig, IBig), sign: Sign, divisor: &IBig) -> (IBig, IBig) {
    match sign {
        Sign::Positive => (quotient, remainder),
        Sign::Negative if remainder.is_zero() => (-quotient, remainder),
        Sign::Negative => (!quotient, divisor - remainder),
    }
}

pub(in crate::adic) fn magnitude(number: &IBig) -> Cow<'_, IBig> {
    if number.sign() == Sign::Positive { Cow::Borrowed(number) } else { Cow::Owned(-number) }
}

/// The floored quotient, in constant time, if it is short and the top words leave no doubt of it.
pub(in crate::adic) fn quotient_from_top_words(left: &IBig, right: &IBig) -> Option<IBig> {
    let shift = bits(right).checked_sub(WORD_BITS)?;
    if left.sign() != right.sign() || bits(left) >= bits(right) + WORD_BITS {
        return None;
    }
    let [dividend, divisor] = [left, right].map(|it| limbs::top_bits(words(it), shift));
    let (least, greatest) = (dividend / (divisor + 1), dividend / divisor);
    (least == greatest).then(|| least.into())
}

impl Context<'_> {
    /// The floored quotient and the remainder, which has the sign of the nonzero divisor.
    pub(in crate::adic) fn divide(
        &mut self,
        left: &IBig,
        right: &IBig,
    ) -> CalcResult<(IBig, IBig)> {
        let magnitudes = self.divide_magnitudes(left, right)?;
        if left.sign() == right.sign() {
            return Ok((magnitudes.0, magnitudes.1 * right.sign()));
        }
        let (quotient, remainder) = floored(magnitudes, Sign::Negative, &magnitude(right));
        Ok((quotient, remainder * right.sign()))
    }

    /// The floored remainder.
    pub(in crate::adic) fn remainder(&mut self, left: &IBig, right: &IBig) -> CalcResult<IBig> {
        let [divisor] = *words(right) else {
            return Ok(self.divide(left, right)?.1);
        };
        self.charge(words(left).len())?;
        let rest = limbs::remainder_by_word(words(left), divisor);
        let rest = if rest == 0 || left.sign() == right.sign() { rest } else { divisor - rest };
        Ok(IBig::from(rest) * right.sign())
    }

    /// `right` must divide `left`.
    pub(in crate::adic) fn divide_exactly<'n>(
        &mut self,
        left: &'n IBig,
        right: &IBig,
    ) -> CalcResult<Cow<'n, IBig>> {
        if right.is_one() {
            return Ok(Cow::Borrowed(left));
        }
        let (quotient, remainder) = self.divide_magnitudes(left, right)?;
        debug_assert!(remainder.is_zero());
        Ok(Cow::Owned(quotient * (left.sign() * right.sign())))
    }

    /// Like `divide` for a positive divisor, whose reciprocal is computed once.
    pub(in crate::adic) fn divide_cached(
        &mut self,
        left: &IBig,
        right: &Divisor,
    ) -> CalcResult<(IBig, IBig)> {
        let (divisor, length) = (&right.value, words(&right.value).len());
        let quotient_length = words(left).len().saturating_sub(length);
        if quotient_length.min(length) < MIN_CACHED_WORDS {
            return self.divide(left, divisor);
        }
        self.plan_product(quotient_length, length)?;
        // A whole reciprocal pays only when it is used again, so the first use just asks for it.
        if !right.is_used.replace(true) {
            return self.divide(left, divisor);
        }
        let precision = bits(divisor) + WORD_BITS;
        let value = match right.reciprocal.get() {
            Some(value) => value,
            None => {
                let value = self.reciprocal(divisor, precision)?;
                right.reciprocal.get_or_init(|| value)
            }
        };
        let result =
            self.divide_by_reciprocal(&magnitude(left), divisor, Reciprocal { value, precision })?;
        Ok(floored(result, left.sign(), divisor))
    }

    /// Ignores the signs.
    pub(in crate::adic) fn divide_magnitudes(
        &mut self,
        left: &IBig,
        right: &IBig,
    ) -> CalcResult<(IBig, IBig)> {
        let (dividend, divisor) = (words(left), words(right));
        if limbs::compare(dividend, divisor).is_lt() {
            return Ok((IBig::ZERO, self.copy(left)?.abs()));
        }
        let quotient_length = dividend.len() - divisor.len();
        let work = 3 * self.plan_product(quotient_length, divisor.len())?;
        let quotient_bits = bits(left) - bits(right) + 1;
        match *divisor {
            [word] if KERNEL_WORDS.contains(&dividend.len()) => self.divide_by_word(dividend, word),
            [_, _, ..]
                if dividend.len() > 2
                    && quotient_bits < WORD_BITS - 1
                    && dividend.len() < KERNEL_WORDS.end =>
            {
                self.divide_to_word(dividend, divisor)
            }
            _ if quotient_length.min(divisor.len()) >= MIN_NEWTON_WORDS => {
                // Blocks of at most half the divisor's length make the reciprocal cheap.
                let blocks =
                    quotient_bits.div_ceil(bits(right) / 2 + 2 * WORD_BITS).next_power_of_two();
                let precision = quotient_bits.div_ceil(blocks) + WORD_BITS;
                let value = &self.reciprocal(right, precision)?;
                self.divide_by_reciprocal(
                    &magnitude(left),
                    &magnitude(right),
                    Reciprocal { value, precision },
                )
            }
            _ => self.run(work, (left, right), |left, right| {
                let (quotient, remainder) = left.div_rem(right);
                (quotient.abs(), remainder.abs())
            }),
        }
    }

    fn divide_by_word(&mut self, dividend: &[Word], divisor: Word) -> CalcResult<(IBig, IBig)> {
        self.charge(2 * dividend.len())?;
        let twos = divisor.trailing_zeros();
        let (odd, mut remainder) = (divisor >> twos, 0);
        let quotient = self.build(Sign::Positive, dividend.len(), |out| {
            match odd {
                1 => out.copy_from_slice(dividend),
                _ => remainder = limbs::divide_by_odd_word(out, dividend, odd),
            }
            if twos > 0 {
                remainder += (out[0] & ((1 << twos) - 1)) * odd;
                limbs::shift_right(out, twos);
            }
        });
        Ok((quotient, remainder.into()))
    }

    /// For a quotient below a quarter of the word base, which the top words give to within one.
    fn divide_to_word(&mut self, dividend: &[Word], divisor: &[Word]) -> CalcResult<(IBig, IBig)> {
        self.charge(divisor.len())?;
        let (shift, length) = (limbs::bit_length(divisor) - WORD_BITS, divisor.len());
        let mut quotient =
            (limbs::top_bits(dividend, shift) / limbs::top_bits(divisor, shift)) as Word;
        let remainder = self.build(Sign::Positive, length, |out| {
            // Truncating the divisor can only make the estimate too high.
            while limbs::subtract_multiple(out, &dividend[..length], divisor, quotient)
                > dividend.get(length).copied().unwrap_or(0)
            {
                quotient -= 1;
            }
        });
        Ok((quotient.into(), remainder))
    }

    /// Newton's iteration, which doubles the precision. Ignores the divisor's sign.
    fn reciprocal(&mut self, divisor: &IBig, precision: usize) -> CalcResult<IBig> {
        let length = bits(divisor).min(precision + GUARD_BITS);
        let top = high_bits(divisor, bits(divisor) - length);
        if precision < MIN_CACHED_WORDS * WORD_BITS {
            self.charge((precision / WORD_BITS).pow(2))?;
            return Ok((IBig::ONE << (length + precision)) / top);
        }
        let half = precision / 2 + GUARD_BITS;
        let rough = self.reciprocal(divisor, half)?;
        let error = (IBig::ONE << (length + half)) - self.multiply(&top, &rough)?;
        let dropped = length.saturating_sub(precision - half + GUARD_BITS);
        let correction = self.multiply(&rough, &(error >> dropped))?;
        Ok((rough << (precision - half))
            + (correction >> (length + 2 * half - precision - dropped)))
    }

    /// Barrett's division of non-negative numbers. The result is right whatever the reciprocal's
    /// error, which only adds corrections.
    fn divide_by_reciprocal(
        &mut self,
        dividend: &IBig,
        divisor: &IBig,
        reciprocal: Reciprocal<'_>,
    ) -> CalcResult<(IBig, IBig)> {
        let quotient_bits = (bits(dividend) + 1).saturating_sub(bits(divisor));
        if quotient_bits > reciprocal.precision {
            let split = quotient_bits / 2;
            let (high, rest) =
                self.divide_by_reciprocal(&high_bits(dividend, split), divisor, reciprocal)?;
            let rest = (rest << split) + bit_range(dividend, 0, split);
            let (low, remainder) = self.divide_by_reciprocal(&rest, divisor, reciprocal)?;
            return Ok(((high << split) + low, remainder));
        }
        let precision = reciprocal.precision.min(quotient_bits + GUARD_BITS);
        let factor = high_bits(reciprocal.value, reciprocal.precision - precision);
        let top = high_bits(dividend, bits(divisor) - GUARD_BITS);
        let mut quotient = self.multiply(&top, &factor)? >> (precision + GUARD_BITS);
        let mut remainder = dividend - self.multiply(&quotient, divisor)?;
        while remainder.sign() == Sign::Negative {
            (quotient, remainder) = (quotient - 1, remainder + divisor);
        }
        while remainder >= *divisor {
            (quotient, remainder) = (quotient + 1, remainder - divisor);
        }
        Ok((quotient, remainder))
    }
}
