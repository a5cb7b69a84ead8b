//! Conversion between fractions and their eventually periodic digits.

use std::borrow::Cow;

use dashu_int::IBig;
use dashu_int::ops::Gcd;

use super::rational::{Rational, RationalRef};
use crate::adic::context::Context;
use crate::adic::error::CalcResult;
use crate::adic::integer::max_digits;
use crate::adic::numeral::Numeral;
use crate::adic::word;

/// A number with a longer period is treated as if it did not repeat.
const MAX_PERIOD: usize = 10_000;

/// The least common multiple of the periods, unless it exceeds `MAX_PERIOD`.
pub(in crate::adic) fn common_period(lengths: impl IntoIterator<Item = usize>) -> Option<usize> {
    lengths.into_iter().try_fold(1_usize, |common, length| {
        (common / common.gcd(length)).checked_mul(length).filter(|&it| it <= MAX_PERIOD)
    })
}

impl Context<'_> {
    pub(in crate::adic) fn value_of(&mut self, numeral: &Numeral) -> CalcResult<Rational> {
        let (tail, block) = (self.integer_of(&numeral.tail)?, self.integer_of(&numeral.block)?);
        self.periodic((&block, numeral.block.len()), (tail, numeral.tail.len()))
    }

    /// The number with this block and this tail, each given as its value and its length.
    pub(in crate::adic) fn periodic(
        &mut self,
        (block, period): (&IBig, usize),
        (tail, start): (IBig, usize),
    ) -> CalcResult<Rational> {
        if block.is_zero() {
            return Ok(tail.into());
        }
        // A block b of p digits, repeated, is b / (1 - 5^p). Its shift and sum need no gcd.
        let modulus = &self.power_of_five(period)?.value - 1;
        let Rational { numerator, denominator } = self.fraction(block, &modulus)?;
        let numerator =
            self.multiply(&tail, &denominator)? - self.append_zeros(&numerator, start)?;
        Ok(Rational { numerator, denominator })
    }

    /// The shortest numeral, unless its block is too long.
    pub(in crate::adic) fn numeral_of(
        &mut self,
        number: RationalRef<'_>,
    ) -> CalcResult<Option<Numeral>> {
        let RationalRef { numerator, denominator } = number;
        let Some(period) = self.period(denominator)? else {
            return Ok(None);
        };
        // Dropping this many digits leaves a number from -1 to 0, which is purely periodic.
        let mut start = max_digits(numerator).max(max_digits(denominator)) + 1;
        let last = match denominator.is_one() {
            true => self.reduce(Cow::Borrowed(numerator), start + period)?,
            false => Cow::Owned(self.divide_modulo(numerator, denominator, start + period)?),
        };
        let mut tail = self.digits(&last, start + period)?;
        while start > 0 && tail[start - 1] == tail[start - 1 + period] {
            start -= 1;
        }
        tail.truncate(start + period);
        Ok(Some(Numeral { block: tail.split_off(start), tail }))
    }

    /// The least p for which the denominator divides 5^p - 1, if it is at most `MAX_PERIOD`.
    ///
    /// This is a baby-step giant-step search. The baby steps are the k powers of five that are
    /// below the denominator, which need no table, and each giant step multiplies by 5^k.
    fn period(&mut self, denominator: &IBig) -> CalcResult<Option<usize>> {
        if let Ok(denominator) = u32::try_from(denominator) {
            return Ok(short_period(denominator.into()));
        }
        let mut stride = max_digits(denominator) - 3;
        if stride > MAX_PERIOD {
            return Ok(None);
        }
        while self.power_of_five(stride)?.value < *denominator {
            stride += 1;
        }
        let (factor, mut power) = (self.power_of_five(stride)?, IBig::ONE);
        for reach in (stride..MAX_PERIOD + stride).step_by(stride) {
            power = self.multiply(&power, &factor.value)?;
            power = self.remainder(&power, denominator)?;
            if let Some(excess) = self.exponent_of_five(&power)? {
                return Ok(Some(reach - excess).filter(|&period| period <= MAX_PERIOD));
            }
        }
        Ok(None)
    }
}

/// `period` for a denominator of up to 32 bits.
fn short_period(denominator: u64) -> Option<usize> {
    let Some(largest) = (denominator - 1).checked_ilog(5) else {
        return Some(1);
    };
    let stride = largest as usize + 1;
    let (factor, mut power) = (word::word_power(stride) % denominator, 1);
    let period = (stride..MAX_PERIOD + stride).step_by(stride).find_map(|reach| {
        power = power * factor % denominator;
        Some(reach - word::exponent_of_five(power.into())?)
    });
    period.filter(|&period| period <= MAX_PERIOD)
}
