//! Greatest common divisors, in subquadratic time by the half-gcd algorithm.
//!
//! `limbs::lehmer` defines the reduction of a pair to a floor, and why the top bits of a pair can
//! stand in for the whole. Every step is unimodular, so it keeps the gcd whatever its quality.

use dashu_int::ops::{Abs, Gcd};
use dashu_int::{IBig, Sign};

use super::basic::{bit_range, bits, high_bits, short_remainder, words};
use crate::adic::context::Context;
use crate::adic::error::CalcResult;
use crate::adic::limbs::{self, WORD_BITS};
use crate::adic::word;

/// Shorter pairs go to dashu's quadratic gcd.
const MIN_HALF_GCD_WORDS: usize = 300;
/// A half-gcd on a shorter pair does not recurse.
const MIN_RECURSIVE_WORDS: usize = 96;
/// A recursive half-gcd stops this close to its floor.
const SLACK_BITS: usize = 2 * WORD_BITS;

type Pair = [IBig; 2];
/// By rows. The entries are not negative, and the determinant is 1.
type Matrix = [[IBig; 2]; 2];

fn max_bits([x, y]: &Pair) -> usize {
    bits(x).max(bits(y))
}

impl Context<'_> {
    /// The two must not both be zero.
    pub(in crate::adic) fn gcd(&mut self, left: &IBig, right: &IBig) -> CalcResult<IBig> {
        let is_ordered = limbs::compare(words(left), words(right)).is_ge();
        let (large, small) = if is_ordered { (left, right) } else { (right, left) };
        match words(small) {
            [] => return Ok(self.copy(large)?.abs()),
            [1] => return Ok(IBig::ONE),
            &[word] => {
                self.charge(words(large).len())?;
                #[allow(clippy::useless_conversion, reason = "a word has 32 bits on some targets")]
                let word = u64::from(word);
                return Ok(word::gcd(short_remainder(large, word), word).into());
            }
            _ if words(large).len() < MIN_HALF_GCD_WORDS => {
                return self.quadratic_gcd(large, small);
            }
            _ => {}
        }
        let mut pair = [self.copy(small)?.abs(), self.divide_magnitudes(large, small)?.1];
        while words(&pair[1]).len() >= MIN_HALF_GCD_WORDS {
            let length = max_bits(&pair);
            let is_reduced = self.reduce_by_top(&mut pair, length / 2, length / 4)?.is_some();
            pair.sort();
            pair.reverse();
            if !is_reduced {
                pair[0] = self.divide_magnitudes(&pair[0], &pair[1])?.1;
                pair.reverse();
            }
        }
        self.gcd(&pair[0], &pair[1])
    }

    fn quadratic_gcd(&mut self, large: &IBig, small: &IBig) -> CalcResult<IBig> {
        self.charge(4 * words(large).len() * words(small).len())?;
        Ok(large.gcd(small).into())
    }

    /// Removes up to `amount` bits from the pair by reducing its top `2 * amount` bits, without
    /// going below the floor. `None` if no step can be taken.
    fn reduce_by_top(
        &mut self,
        pair: &mut Pair,
        floor: usize,
        amount: usize,
    ) -> CalcResult<Option<Matrix>> {
        let shift = max_bits(pair) - 2 * amount;
        let mut top = pair.each_ref().map(|number| high_bits(number, shift));
        let top_floor = (amount + 1).max((floor + 1).saturating_sub(shift));
        let Some(matrix) = self.half_gcd(&mut top, top_floor)? else {
            return Ok(None);
        };
        let [[a, b], [c, d]] = &matrix;
        let [x, y] = pair.each_ref().map(|number| bit_range(number, 0, shift));
        let [[x, y]] = self.multiply_matrix([[d, b], [c, a]], [[&x, &-y]])?;
        let [x_top, y_top] = top;
        *pair = [(x_top << shift) + x, (y_top << shift) - y];
        Ok(Some(matrix))
    }

    /// Reduces the pair nearly to the floor, which is over half its bits. `None` if no step can be
    /// taken.
    fn half_gcd(&mut self, pair: &mut Pair, floor: usize) -> CalcResult<Option<Matrix>> {
        let length = max_bits(pair);
        if pair.iter().any(|number| bits(number) <= floor) {
            return Ok(None);
        }
        if length < MIN_RECURSIVE_WORDS * WORD_BITS {
            self.charge((length / WORD_BITS).pow(2))?;
            let mut limbs = pair.each_ref().map(|number| words(number).to_vec());
            let integer = |words: Vec<_>| IBig::from_sign_words(Sign::Positive, &words);
            let matrix = limbs::half_gcd(&mut limbs, floor).map(|row| row.map(integer));
            *pair = limbs.map(integer);
            return Ok(Some(matrix).filter(|[[_, b], [c, _]]| !(b.is_zero() && c.is_zero())));
        }

        let mut total: Option<Matrix> = None;
        while max_bits(pair) > floor + SLACK_BITS {
            // The first round takes half the way, and the second usually the rest.
            let limit = if total.is_none() { length / 4 } else { length / 3 };
            let amount = (max_bits(pair) - floor).min(limit);
            let step = match self.reduce_by_top(pair, floor, amount)? {
                Some(step) => step,
                None if let Some(step) = self.euclid_step(pair, floor)? => step,
                None => break,
            };
            total = Some(match &total {
                None => step,
                Some([first, second]) => {
                    let [[a, b], [c, d]] = &step;
                    self.multiply_matrix([[a, c], [b, d]], [first.each_ref(), second.each_ref()])?
                }
            });
        }
        Ok(total)
    }

    /// One division, for a quotient that the top bits cannot give.
    fn euclid_step(&mut self, pair: &mut Pair, floor: usize) -> CalcResult<Option<Matrix>> {
        let (large, least) = (usize::from(pair[0] < pair[1]), IBig::ONE << floor);
        let (quotient, rest) = self.divide(&(&pair[large] - &least), &pair[1 - large])?;
        if quotient <= IBig::ZERO {
            return Ok(None);
        }
        pair[large] = rest + least;
        let mut matrix = [[IBig::ONE, IBig::ZERO], [IBig::ZERO, IBig::ONE]];
        matrix[large][1 - large] = quotient;
        Ok(Some(matrix))
    }
}
