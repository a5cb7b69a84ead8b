//! Roots, real and 5-adic, and the limits of powers.

use std::borrow::Cow;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::rational::{Rational, RationalRef};
use crate::adic::context::{Context, Residue};
use crate::adic::error::CalcResult;
use crate::adic::integer::{bits, magnitude, short_remainder};
use crate::adic::word;

/// The library's root takes as long as about this many products.
const PRODUCTS_PER_ROOT: usize = 64;

/// Sets of primes whose products fit in a word. Between them, they have p = 1 modulo small degrees.
const TEST_PRIMES: [&[u64]; 2] =
    [&[3, 5, 17, 257, 641, 65_537, 6_700_417], &[7, 11, 13, 19, 29, 31, 37, 43, 61, 71]];
/// A shorter number's root costs less than the test.
const MIN_TESTED_BITS: usize = 2048;

/// Whether the number is a power of this degree modulo each test prime, by Euler's criterion.
fn may_be_power(number: &IBig, degree: u64) -> bool {
    TEST_PRIMES.iter().all(|primes| {
        let rest = short_remainder(number, primes.iter().product());
        primes.iter().all(|&prime| {
            let (base, exponent) = (rest % prime, (prime - 1) / word::gcd(degree, prime - 1));
            let step = |power: u64, bit: u32| {
                power * power % prime * if exponent >> bit & 1 == 1 { base } else { 1 } % prime
            };
            (0..=exponent.ilog2()).rev().fold(1, step) <= 1
        })
    })
}

impl Context<'_> {
    /// The real root, if it is rational; of two, the positive one. The degree is at least 2.
    pub(in crate::adic) fn rational_root(
        &mut self,
        number: RationalRef<'_>,
        degree: &IBig,
    ) -> CalcResult<Option<Rational>> {
        if number.is_negative() && !degree.bit(0) {
            return Ok(None);
        }
        let Some(denominator) = self.integer_root(number.denominator, degree)? else {
            return Ok(None);
        };
        let magnitude = self.integer_root(&magnitude(number.numerator), degree)?;
        let signed = |magnitude| magnitude * number.numerator.sign();
        Ok(magnitude.map(|magnitude| Rational { numerator: signed(magnitude), denominator }))
    }

    /// The number must not be negative.
    fn integer_root(&mut self, number: &IBig, degree: &IBig) -> CalcResult<Option<IBig>> {
        let short_degree = match usize::try_from(degree) {
            _ if bits(number) <= 1 => return Ok(Some(number.clone())),
            Ok(degree) if degree < bits(number) => degree,
            _ => return Ok(None),
        };
        self.charge(bits(number) / 32)?;
        if bits(number) >= MIN_TESTED_BITS && !may_be_power(number, short_degree as u64) {
            return Ok(None);
        }
        if short_degree == 2 {
            let (root, remainder) = self.square_root(number)?;
            return Ok(remainder.is_zero().then_some(root));
        }
        let work =
            self.plan_for(bits(number), PRODUCTS_PER_ROOT.saturating_mul(short_degree - 1))?;
        let root = self.run(work, (number, degree), |number, degree| {
            number.nth_root(degree.try_into().expect("it fits a usize"))
        })?;
        Ok((self.power(&root, degree)? == *number).then_some(root))
    }

    /// The last digits of i.
    pub(super) fn i(&mut self, digits: usize) -> CalcResult<IBig> {
        if digits <= word::WORD_DIGITS {
            return Ok((word::I % word::word_power(digits)).into());
        }
        if self.caches.i.digits < digits {
            let known = match self.caches.i.digits {
                0 => Residue { value: 2.into(), digits: 1 },
                _ => self.caches.i.clone(),
            };
            let digits = digits.max(2 * known.digits);
            let value = self.lift_root((&IBig::NEG_ONE).into(), &2.into(), &known, digits)?;
            self.count_stream_digits(digits - known.digits);
            self.caches.i = Residue { value, digits };
        }
        // Reducing a long i to a few digits each time would be slow, so the last answer is kept.
        if self.caches.short_i.digits != digits {
            let value = self.reduce_owned(self.caches.i.value.clone(), digits)?;
            self.caches.short_i = Residue { value, digits };
        }
        Ok(self.caches.short_i.value.clone())
    }

    /// The last `digits` digits of the root that ends in the `known` ones, by Hensel lifting, which
    /// doubles them at each iteration. The number and the degree must not end in 0.
    pub(in crate::adic) fn lift_root(
        &mut self,
        number: RationalRef<'_>,
        degree: &IBig,
        known: &Residue,
        digits: usize,
    ) -> CalcResult<IBig> {
        if digits <= known.digits {
            return self.reduce(Cow::Borrowed(&known.value), digits).map(Cow::into_owned);
        }
        let numerator = &*self.shorten(number.numerator, digits)?;
        let denominator = &*self.shorten(number.denominator, digits)?;
        let (low, high) = (digits.div_ceil(2), digits / 2);
        let root = self.lift_root(RationalRef { numerator, denominator }, degree, known, low)?;

        // For r^q = a/b, the correction is (a - b r^q) / (b q r^(q-1)), whose divisor is q a / r.
        let power = self.power_modulo(&root, degree, digits)?;
        let error = numerator - self.multiply(denominator, &power)?;
        let (error, _) = self.split_digits(&error, low)?;
        let dividend = self.multiply(&error, &root)?;
        let divisor = self.multiply(degree, numerator)?;
        let correction = self.divide_modulo(&dividend, &divisor, high)?;
        Ok(self.append_zeros(&correction, low)? + root)
    }

    /// The last digits of a power whose base ends in 1, and whose exponent is as long as it.
    ///
    /// With the exponent as low + 5^m high, the base to the 5^m is 1 + t where t ends in m zeros.
    /// The binomial series for (1 + t)^high then has only digits/m terms that count.
    pub(in crate::adic) fn limit_of_powers(
        &mut self,
        base: &IBig,
        exponent: &IBig,
        digits: usize,
    ) -> CalcResult<IBig> {
        let split = digits.isqrt().max(1);
        let scale = self.power_of_five(split)?;
        let (high, low) = self.split_digits(exponent, split)?;
        let t = self.power_modulo(base, &scale.value, digits)? - 1;

        let (mut term, mut series) = (IBig::ONE, IBig::ONE);
        for index in 1..=digits / split {
            // The fives in the index cancel against t, which has more of them.
            let ratio = self.fraction(&t, &index.into())?;
            term = self.multiply_modulo(&term, &(&high - (index - 1)), digits)?;
            term = self.multiply(&term, &ratio.numerator)?;
            term = self.divide_modulo(&term, &ratio.denominator, digits)?;
            series += &term;
        }
        let power = self.power_modulo(base, &low, digits)?;
        self.multiply_modulo(&power, &series, digits)
    }
}
