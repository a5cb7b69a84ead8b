//! Roots, real and 5-adic, and the limits of powers.

use dashu_int::IBig;
use dashu_int::ops::{Abs, BitTest};

use super::rational::Rational;
use crate::adic::context::{Context, Residue};
use crate::adic::error::CalcResult;
use crate::adic::integer::bits;

/// The library's root takes as long as about this many products.
const PRODUCTS_PER_ROOT: usize = 64;

impl Context<'_> {
    /// The number must not be negative.
    pub(super) fn floor_root(&mut self, number: &IBig, degree: usize) -> CalcResult<IBig> {
        let work = self.plan_for(bits(number), PRODUCTS_PER_ROOT.saturating_mul(degree - 1))?;
        self.run(work, (number, &degree.into()), |number, degree| {
            number.nth_root(degree.try_into().expect("it was a usize"))
        })
    }

    /// The real root, if it is rational; of two, the positive one. The degree is at least 2.
    pub(in crate::adic) fn rational_root(
        &mut self,
        number: &Rational,
        degree: &IBig,
    ) -> CalcResult<Option<Rational>> {
        if number.is_negative() && !degree.bit(0) {
            return Ok(None);
        }
        let Some(denominator) = self.integer_root(&number.denominator, degree)? else {
            return Ok(None);
        };
        let magnitude = self.integer_root(&(&number.numerator).abs(), degree)?;
        let signed = |magnitude| magnitude * number.numerator.sign();
        Ok(magnitude.map(|magnitude| Rational { numerator: signed(magnitude), denominator }))
    }

    fn integer_root(&mut self, number: &IBig, degree: &IBig) -> CalcResult<Option<IBig>> {
        let root = match usize::try_from(degree) {
            _ if bits(number) <= 1 => return Ok(Some(number.clone())),
            Ok(degree) if degree < bits(number) => self.floor_root(number, degree)?,
            _ => return Ok(None),
        };
        Ok((self.power(&root, degree)? == *number).then_some(root))
    }

    /// The last digits of i.
    pub(super) fn i(&mut self, digits: usize) -> CalcResult<IBig> {
        let mut known = self.caches.i.clone();
        if known.digits == 0 {
            known = Residue { value: 2.into(), digits: 1 };
        }
        if known.digits < digits {
            let digits = digits.max(2 * known.digits);
            let value = self.lift_root(&IBig::NEG_ONE.into(), &2.into(), &known, digits)?;
            self.count_stream_digits(digits - known.digits);
            known = Residue { value, digits };
            self.caches.i = known.clone();
        }
        self.reduce(&known.value, digits)
    }

    /// The last `digits` digits of the root that ends in the `known` ones, by Newton's method,
    /// which Hensel showed to double them at each step. The number and the degree must not end in 0.
    pub(in crate::adic) fn lift_root(
        &mut self,
        number: &Rational,
        degree: &IBig,
        known: &Residue,
        digits: usize,
    ) -> CalcResult<IBig> {
        if digits <= known.digits {
            return self.reduce(&known.value, digits);
        }
        let (low, high) = (digits.div_ceil(2), digits / 2);
        let root = self.lift_root(number, degree, known, low)?;
        let scale = self.power_of_five(low)?;

        // For r^q = a/b, the step is (a - b r^q) / (b q r^(q-1)), and that divisor is q a / r.
        let power = self.power_modulo(&root, degree, digits)?;
        let error = &number.numerator - self.multiply(&number.denominator, &power)?;
        let error = self.divide_exactly(&error, &scale)?;
        let dividend = self.multiply(&error, &root)?;
        let divisor = self.multiply(degree, &number.numerator)?;
        let step = self.divide_modulo(&dividend, &divisor, high)?;
        Ok(self.multiply(&step, &scale)? + root)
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
        let (high, low) = self.divide(exponent, &scale)?;
        let t = self.power_modulo(base, &scale, digits)? - 1;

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
