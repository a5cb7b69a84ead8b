//! Big-integer operations that check the memory limit and charge for their work.

use dashu_base::DivExact;
use dashu_int::IBig;
use dashu_int::ops::{BitTest, DivRemEuclid, Gcd, RemEuclid, UnsignedAbs};

use super::folding::short_remainder;
use crate::adic::context::{Context, MALLOC_OVERHEAD, SCRATCH};
use crate::adic::error::CalcResult;
use crate::adic::operators::RingOp;

/// Subquadratic multiplication takes about this many word products per word of its operands.
const MAX_WORK_PER_WORD: usize = 256;

fn words(number: &IBig) -> usize {
    number.as_sign_words().1.len()
}

/// The heap bytes that a number owns. Up to two words are stored inline.
pub(in crate::adic) fn bytes_of(number: &IBig) -> usize {
    match number.as_sign_words().1 {
        words @ [_, _, _, ..] => size_of_val(words) + MALLOC_OVERHEAD,
        _ => 0,
    }
}

/// The bit length of the magnitude.
pub(in crate::adic) fn bits(number: &IBig) -> usize {
    let words = number.as_sign_words().1;
    words.last().map_or(0, |top| 8 * size_of_val(words) - top.leading_zeros() as usize)
}

/// The logarithm of the magnitude, or a little less.
pub(in crate::adic) fn log2(number: &IBig) -> f64 {
    let dropped = bits(number).saturating_sub(52);
    (number.unsigned_abs() >> dropped).to_f64().value().log2() + dropped as f64
}

impl Context<'_> {
    /// Checks that a product of operands of these word lengths fits, and estimates its work.
    fn plan(&self, first: usize, second: usize) -> CalcResult<usize> {
        let (short, long) = (first.min(second), first.max(second));
        let scratch = if short > MAX_WORK_PER_WORD { SCRATCH } else { 1 };
        self.check_memory(((short + long) * size_of::<u64>() * scratch) as u64)?;
        Ok(long.saturating_mul(short.clamp(1, MAX_WORK_PER_WORD)))
    }

    /// Likewise for a job that takes as long as `products` of halves of the number.
    pub(in crate::adic) fn plan_for(&self, bits: usize, products: usize) -> CalcResult<usize> {
        Ok(self.plan(bits / 128, bits / 128)?.saturating_mul(products))
    }

    pub(in crate::adic) fn integer_ring(
        &mut self,
        ring: RingOp,
        left: &IBig,
        right: &IBig,
    ) -> CalcResult<IBig> {
        if ring == RingOp::Multiply {
            return self.multiply(left, right);
        }
        self.charge(self.plan(words(left).max(words(right)), 0)?)?;
        Ok(if ring == RingOp::Add { left + right } else { left - right })
    }

    pub(in crate::adic) fn multiply(&mut self, left: &IBig, right: &IBig) -> CalcResult<IBig> {
        self.run(self.plan(words(left), words(right))?, (left, right), |left, right| left * right)
    }

    fn plan_division(&self, left: &IBig, right: &IBig) -> CalcResult<usize> {
        Ok(3 * self.plan(words(left).saturating_sub(words(right)), words(right))?)
    }

    /// The floored quotient and the remainder. `right` must be positive.
    pub(in crate::adic) fn divide(
        &mut self,
        left: &IBig,
        right: &IBig,
    ) -> CalcResult<(IBig, IBig)> {
        self.run(self.plan_division(left, right)?, (left, right), |left, right| {
            let (quotient, remainder) = left.div_rem_euclid(right);
            (quotient, remainder.into())
        })
    }

    /// The non-negative remainder. `right` must not be zero.
    pub(in crate::adic) fn remainder(&mut self, left: &IBig, right: &IBig) -> CalcResult<IBig> {
        let job = |left: &IBig, right: &IBig| left.rem_euclid(right).into();
        self.run(self.plan_division(left, right)?, (left, right), job)
    }

    /// `right` must divide `left`.
    pub(in crate::adic) fn divide_exactly(
        &mut self,
        left: &IBig,
        right: &IBig,
    ) -> CalcResult<IBig> {
        if right.is_one() {
            return Ok(left.clone());
        }
        self.run(self.plan_division(left, right)?, (left, right), |left, right| {
            match words(right) {
                // From the low end, which needs no estimate for each word.
                1 => left.div_exact(right.clone(), &()).expect("the division is exact"),
                _ => left / right,
            }
        })
    }

    /// The two must not both be zero.
    pub(in crate::adic) fn gcd(&mut self, left: &IBig, right: &IBig) -> CalcResult<IBig> {
        if left.is_one() || right.is_one() {
            return Ok(IBig::ONE);
        }
        let work = (4 * words(left)).saturating_mul(words(right));
        self.run(work, (left, right), |left, right| {
            match (short_remainder(left, right), short_remainder(right, left)) {
                (Some(rest), _) => right.gcd(IBig::from(rest)).into(),
                (_, Some(rest)) => left.gcd(IBig::from(rest)).into(),
                _ => left.gcd(right).into(),
            }
        })
    }

    /// The exponent must not be negative.
    pub(in crate::adic) fn power(&mut self, base: &IBig, exponent: &IBig) -> CalcResult<IBig> {
        if bits(base) <= 1 {
            let is_odd = exponent.bit(0);
            return Ok(base.pow(if exponent.is_zero() { 0 } else { 2 - usize::from(is_odd) }));
        }
        self.check_product_memory(log2(base) * exponent.to_f64().value())?;
        let mut power = IBig::ONE;
        for bit in (0..bits(exponent)).rev() {
            power = self.multiply(&power, &power)?;
            if exponent.bit(bit) {
                power = self.multiply(&power, base)?;
            }
        }
        Ok(power)
    }
}
