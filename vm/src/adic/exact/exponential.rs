//! Powers with a 5-adic exponent, as exp(y log x).
//!
//! Both functions use the bit-burst method. The argument is cut into pieces that each have about
//! as many digits as trailing zeros, so a long piece needs few terms of the series, and each
//! piece's series is summed by binary splitting.

use std::borrow::Cow;
use std::iter;
use std::ops::Range;

use dashu_int::IBig;

use crate::adic::context::Context;
use crate::adic::error::CalcResult;

/// This many digits of the exponent are handled by repeated squaring, which saves the pieces with
/// the most terms.
const SQUARED_DIGITS: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Series {
    /// The sum of t^k / k!, which is exp(t) - 1.
    Exponential,
    /// The sum of t^k / k, which is -log(1 - t).
    Logarithm,
}

/// A fraction that need not be in lowest terms.
struct Ratio {
    numerator: IBig,
    denominator: IBig,
}

/// For each piece, the number of zeros that it ends in and the digit at which it ends.
fn pieces(digits: usize) -> impl Iterator<Item = (usize, usize)> {
    let zeros = iter::successors(Some(SQUARED_DIGITS + 1), |zeros| Some(2 * zeros));
    zeros.take_while(move |&zeros| zeros < digits).map(move |zeros| (zeros, digits.min(2 * zeros)))
}

impl Context<'_> {
    /// The last digits of a power whose base ends in 1.
    pub(in crate::adic) fn limit_of_powers(
        &mut self,
        base: &IBig,
        exponent: &IBig,
        digits: usize,
    ) -> CalcResult<IBig> {
        let (high, low) = self.split_digits(exponent, SQUARED_DIGITS)?;
        // Each fifth power adds a zero before the final 1.
        let near_one = self.power_modulo(base, &IBig::from(5).pow(SQUARED_DIGITS), digits)?;
        let logarithm = self.logarithm(near_one, digits)?;
        let argument = self.multiply_modulo(&logarithm, &high, digits)?;
        let (first, second) =
            (self.exponential(argument, digits)?, self.power_modulo(base, &low, digits)?);
        self.multiply_modulo(&first, &second, digits)
    }

    /// Multiplying by 1 - t, where t is the last piece of x - 1, clears that piece.
    fn logarithm(&mut self, mut number: IBig, digits: usize) -> CalcResult<IBig> {
        let (mut numerator, mut denominator) = (IBig::ZERO, IBig::ONE);
        for (zeros, end) in pieces(digits) {
            let piece = self.reduce(Cow::Borrowed(&number), end)?.into_owned() - 1;
            number = self.multiply_modulo(&number, &(1 - &piece), digits)?;
            let sum = self.sum_adic_series(Series::Logarithm, piece, zeros, digits)?;
            numerator = self.multiply(&numerator, &sum.denominator)?
                + self.multiply(&sum.numerator, &denominator)?;
            numerator = self.reduce_owned(numerator, digits)?;
            denominator = self.multiply_modulo(&denominator, &sum.denominator, digits)?;
        }
        self.divide_modulo(&numerator, &denominator, digits)
    }

    fn exponential(&mut self, mut argument: IBig, digits: usize) -> CalcResult<IBig> {
        let (mut numerator, mut denominator) = (IBig::ONE, IBig::ONE);
        for (zeros, end) in pieces(digits) {
            let piece = self.reduce(Cow::Borrowed(&argument), end)?.into_owned();
            argument -= &piece;
            let sum = self.sum_adic_series(Series::Exponential, piece, zeros, digits)?;
            numerator =
                self.multiply_modulo(&numerator, &(sum.numerator + &sum.denominator), digits)?;
            denominator = self.multiply_modulo(&denominator, &sum.denominator, digits)?;
        }
        self.divide_modulo(&numerator, &denominator, digits)
    }

    /// The sum to `digits` digits, for a t that ends in `zeros` zeros. Its denominator is a unit.
    fn sum_adic_series(
        &mut self,
        series: Series,
        t: IBig,
        zeros: usize,
        digits: usize,
    ) -> CalcResult<Ratio> {
        // k! has fewer than k/4 fives, so later terms end in at least `digits` zeros.
        let terms = 4 * digits / (4 * zeros - 1);
        let mut squares = vec![t];
        while 1 << squares.len() < terms {
            let last = &squares[squares.len() - 1];
            squares.push(self.multiply(last, last)?);
        }
        let Ratio { numerator, denominator } = self.sum_terms(series, &squares, 1..terms + 1)?;
        let fives = iter::successors(Some(terms / 5), |count| Some(count / 5))
            .take_while(|&count| count > 0)
            .sum();
        let mut finish = |part: IBig| {
            let part = self.reduce_owned(part, digits + fives)?;
            if fives == 0 {
                Ok(part)
            } else {
                self.split_digits(&part, fives).map(|(high, _)| high)
            }
        };
        Ok(Ratio { numerator: finish(numerator)?, denominator: finish(denominator)? })
    }

    /// The sum of a range of terms, scaled so that the first is t / k. `squares[j]` is t^(2^j).
    fn sum_terms(
        &mut self,
        series: Series,
        squares: &[IBig],
        terms: Range<usize>,
    ) -> CalcResult<Ratio> {
        if terms.len() == 1 {
            self.charge(256)?;
            return Ok(Ratio {
                numerator: self.copy(&squares[0])?,
                denominator: terms.start.into(),
            });
        }
        let level = (terms.len() - 1).ilog2() as usize;
        let middle = terms.start + (1 << level);
        let first = self.sum_terms(series, squares, terms.start..middle)?;
        let mut second = self.sum_terms(series, squares, middle..terms.end)?;
        if series == Series::Logarithm {
            second.numerator = self.multiply(&second.numerator, &first.denominator)?;
        }
        Ok(Ratio {
            numerator: self.multiply(&first.numerator, &second.denominator)?
                + self.multiply(&second.numerator, &squares[level])?,
            denominator: self.multiply(&first.denominator, &second.denominator)?,
        })
    }
}
