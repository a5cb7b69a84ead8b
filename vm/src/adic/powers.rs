//! `x ^ y`, whose meaning depends on the kind of number that y is.

use dashu_int::{IBig, Sign};

use super::exact::{Exact, Rational, Ring};
use super::stream::Recipe;
use super::{Calculator, Fault, Outcome, Value};

impl Calculator<'_> {
    pub(super) fn power(&mut self, base: Value, exponent: Value) -> Outcome<Value> {
        match self.exact(exponent).as_deref() {
            Some(Exact::Integer(exponent)) => self.integer_power(base, exponent),
            _ if self.are_equal(base, Value::ZERO)? => {
                Ok(if self.are_equal(exponent, Value::ZERO)? { Value::ONE } else { Value::ZERO })
            }
            Some(Exact::Rational(Rational { numerator, denominator })) => {
                let root = self.root(base, denominator)?;
                self.integer_power(root, numerator)
            }
            _ if self.last_digit(base)? == 1 => self.stream(Recipe::Limit(base, exponent)),
            _ => Err(Fault::NoLimit.into()),
        }
    }

    fn integer_power(&mut self, base: Value, exponent: &IBig) -> Outcome<Value> {
        if exponent.is_one() {
            return Ok(base);
        }
        if exponent.sign() == Sign::Negative {
            let magnitude = self.meter.integer_ring(Ring::Subtract, &IBig::ZERO, exponent)?;
            let divisor = self.integer_power(base, &magnitude)?;
            return self.divide(Value::ONE, divisor);
        }
        let Some(exact) = self.exact(base) else {
            let exponent = self.store_integer(exponent.clone());
            return self.stream(Recipe::Power(base, exponent));
        };
        let power = self.meter.exact_power(&exact, exponent)?;
        Ok(self.store(power))
    }

    /// The degree is the denominator of a 5-adic integer, so five does not divide it. A last digit
    /// that fits can then always be lifted to a whole root.
    fn root(&mut self, number: Value, degree: &IBig) -> Outcome<Value> {
        let zeros = IBig::from(self.zeros(number)?.ok_or(Fault::Misuse)?);
        let count = |zeros: &IBig| usize::try_from(zeros).expect("it is at most a usize");
        if !(&zeros % degree).is_zero() {
            return Err(Fault::NoRoot.into());
        }
        if let Some(exact) = self.exact(number)
            && let Some(rational) = exact.as_rational()
            && let Some(root) = self.meter.rational_root(&rational, degree)?
        {
            return Ok(self.store(root.into()));
        }

        let unit = self.shift(number, count(&zeros))?;
        let last = u32::from(self.last_digit(unit)?);
        // The powers of a digit repeat after four.
        let fits = |&digit: &u8| u32::from(digit).pow((degree % 4_i8) as u32) % 5 == last;
        let last_digit = (1..5).find(fits).ok_or(Fault::NoRoot)?;
        let scale = IBig::clone(&*self.meter.five_to(count(&(zeros / degree)))?);
        let (scale, degree) = (self.store_integer(scale), self.store_integer(degree.clone()));
        let root = self.stream(Recipe::Root { unit, degree, last_digit })?;
        if scale == Value::ONE { Ok(root) } else { self.ring(Ring::Multiply, root, scale) }
    }
}
