//! Conversion between fractions and their eventually periodic digits.

use dashu_int::IBig;
use dashu_int::ops::Gcd;

use super::rational::Rational;
use crate::adic::context::Context;
use crate::adic::error::CalcResult;
use crate::adic::integer::{bits, max_digits};
use crate::adic::numeral::Numeral;
use crate::adic::operators::RingOp;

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
        let tail = self.integer_of(&numeral.tail)?.into();
        let block = self.integer_of(&numeral.block)?;
        if block.is_zero() {
            return Ok(tail);
        }
        // A block b of p digits, repeated, is b / (1 - 5^p).
        let period = &*self.power_of_five(numeral.block.len())? - 1;
        let Rational { numerator, denominator } = self.fraction(&block, &period)?;
        let scale = self.power_of_five(numeral.tail.len())?;
        let repeated = Rational { numerator: self.multiply(&numerator, &scale)?, denominator };
        self.rational_ring(RingOp::Subtract, &tail, &repeated)
    }

    /// The shortest numeral, unless its block is too long.
    pub(in crate::adic) fn numeral_of(&mut self, number: &Rational) -> CalcResult<Option<Numeral>> {
        let Rational { numerator, denominator } = number;
        let Some(period) = self.period(denominator)? else {
            return Ok(None);
        };
        // Dropping this many digits leaves a number from -1 to 0, and those repeat at once.
        let mut start = max_digits(numerator).max(max_digits(denominator)) + 1;
        let last = match denominator.is_one() {
            true => self.reduce(numerator, start + period)?,
            false => self.divide_modulo(numerator, denominator, start + period)?,
        };
        let mut tail = self.digits(&last, start + period)?;
        while start > 0 && tail[start - 1] == tail[start - 1 + period] {
            start -= 1;
        }
        tail.truncate(start + period);
        Ok(Some(Numeral { block: tail.split_off(start), tail }))
    }

    /// The least p for which the denominator divides 5^p - 1.
    fn period(&mut self, denominator: &IBig) -> CalcResult<Option<usize>> {
        if let Ok(denominator) = u32::try_from(denominator).map(u64::from) {
            let mut power = 1;
            return Ok((1..=MAX_PERIOD).find(|_| {
                power = power * 5 % denominator;
                power <= 1
            }));
        }
        let shortest = max_digits(denominator) - 4;
        if shortest > MAX_PERIOD {
            return Ok(None);
        }
        self.charge(MAX_PERIOD * (16 + bits(denominator) / 16))?;
        let mut power = IBig::clone(&*self.power_of_five(shortest)?);
        Ok((shortest + 1..=MAX_PERIOD).find(|_| {
            power *= 5;
            power %= denominator;
            power.is_one()
        }))
    }
}
