//! Roots, real and 5-adic.

use std::borrow::Cow;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::rational::{Rational, RationalRef};
use crate::adic::context::{Context, Residue};
use crate::adic::error::CalcResult;
use crate::adic::integer::{bits, magnitude, short_remainder, word_residue};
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
            word::power_modulo(rest, (prime - 1) / word::gcd(degree, prime - 1), prime) <= 1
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
        if digits <= word::WORD_DIGITS
            && let Ok(degree) = u64::try_from(degree)
        {
            let [numerator, denominator] =
                [number.numerator, number.denominator].map(|it| word_residue(it, digits));
            let number = word::divide_modulo(numerator, denominator, digits);
            return Ok(
                word::lift_root(number, degree, word_residue(&known.value, 1), digits).into()
            );
        }
        let (low, high) = (digits.div_ceil(2), digits / 2);
        let numerator = &*self.shorten(number.numerator, low)?;
        let denominator = &*self.shorten(number.denominator, low)?;
        let root = self.lift_root(RationalRef { numerator, denominator }, degree, known, low)?;

        // For r^q = a/b, the correction is (a - b r^q) / (b q r^(q-1)), whose divisor is q a / r.
        let mut power = self.power_modulo(&root, degree, digits)?;
        if !number.denominator.is_one() {
            power = self.multiply(number.denominator, &power)?;
        }
        let (error, _) = self.split_digits(&(number.numerator - power), low)?;
        let dividend = self.multiply(&error, &root)?;
        let divisor = self.multiply(degree, numerator)?;
        let correction = self.divide_modulo(&dividend, &divisor, high)?;
        Ok(self.append_zeros(&correction, low)? + root)
    }
}
