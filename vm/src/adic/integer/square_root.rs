//! Integer square roots.

use dashu_int::ops::{SquareRootRem, UnsignedAbs};
use dashu_int::{IBig, Sign};

use super::basic::{bit_range, bits, high_bits, words};
use crate::adic::context::Context;
use crate::adic::error::CalcResult;

/// Shorter numbers go to dashu.
const MIN_RECURSIVE_WORDS: usize = 600;

impl Context<'_> {
    /// The floored root of a non-negative number and the remainder, by Zimmermann's algorithm
    /// ("Karatsuba Square Root").
    pub(in crate::adic) fn square_root(&mut self, number: &IBig) -> CalcResult<(IBig, IBig)> {
        let work = self.plan_for(bits(number), 2)?;
        if words(number).len() < MIN_RECURSIVE_WORDS {
            self.charge(work)?;
            let (root, remainder) = number.unsigned_abs().sqrt_rem();
            return Ok((root.into(), remainder.into()));
        }
        let quarter = bits(number) / 4;
        let (high, rest) = self.square_root(&high_bits(number, 2 * quarter))?;
        let dividend = (rest << quarter) + bit_range(number, quarter, quarter);
        let (low, rest) = self.divide(&dividend, &(&high << 1))?;
        let mut remainder =
            (rest << quarter) + bit_range(number, 0, quarter) - self.multiply(&low, &low)?;
        let mut root = (high << quarter) + low;
        while remainder.sign() == Sign::Negative {
            remainder += (&root << 1) - 1;
            root -= 1;
        }
        Ok((root, remainder))
    }
}
