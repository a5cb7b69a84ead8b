//! `x ^ y`, whose meaning depends on the kind of number that y is.

use dashu_int::{IBig, Sign};

use super::Calculator;
use crate::adic::error::{CalcResult, NumberError};
use crate::adic::exact::{Exact, Rational};
use crate::adic::heap::StreamOp;
use crate::adic::operators::RingOp;
use crate::adic::value::Value;

impl Calculator<'_> {
    pub(super) fn power(&mut self, base: Value, exponent: Value) -> CalcResult<Value> {
        match self.exact(exponent).as_deref() {
            Some(Exact::Integer(exponent)) => self.integer_power(base, exponent),
            _ if self.is_zero(base)? => {
                Ok(if self.is_zero(exponent)? { Value::ONE } else { Value::ZERO })
            }
            Some(Exact::Rational(Rational { numerator, denominator })) => {
                let root = self.root(base, denominator)?;
                self.integer_power(root, numerator)
            }
            _ if self.last_digit(base)? == 1 => self.stream(StreamOp::Limit(base, exponent)),
            _ => Err(NumberError::NoLimit.into()),
        }
    }

    fn is_zero(&mut self, value: Value) -> CalcResult<bool> {
        Ok(if value.is_exact() { value == Value::ZERO } else { self.valuation(value)?.is_none() })
    }

    fn integer_power(&mut self, base: Value, exponent: &IBig) -> CalcResult<Value> {
        if exponent.is_one() {
            return Ok(base);
        }
        if exponent.sign() == Sign::Negative {
            let magnitude = -self.cx.copy(exponent)?;
            let divisor = self.integer_power(base, &magnitude)?;
            return self.divide(Value::ONE, divisor);
        }
        let Some(exact) = self.exact(base) else {
            let exponent = self.store_integer(exponent.clone());
            return self.stream(StreamOp::Power(base, exponent));
        };
        let power = self.cx.exact_power(&exact, exponent)?;
        Ok(self.store(power))
    }

    /// The degree is the denominator of a 5-adic integer, so five does not divide it. By Hensel's
    /// lemma, a root modulo 5 then always lifts to a 5-adic root.
    fn root(&mut self, number: Value, degree: &IBig) -> CalcResult<Value> {
        let zeros = IBig::from(self.valuation(number)?.ok_or(NumberError::TypeMismatch)?);
        let count = |zeros: &IBig| usize::try_from(zeros).expect("it is at most a usize");
        if !(&zeros % degree).is_zero() {
            return Err(NumberError::NoRoot.into());
        }
        if let Some(exact) = self.exact(number)
            && let Some(rational) = exact.as_rational()
            && let Some(root) = self.cx.rational_root(rational, degree)?
        {
            return Ok(self.store(root.into()));
        }

        let unit = self.shift(number, count(&zeros))?;
        let last = u32::from(self.last_digit(unit)?);
        // The powers of a digit repeat after four.
        let fits = |&digit: &u8| u32::from(digit).pow((degree % 4_i8) as u32) % 5 == last;
        let last_digit = (1..5).find(fits).ok_or(NumberError::NoRoot)?;
        let scale = self.cx.append_zeros(&IBig::ONE, count(&(zeros / degree)))?;
        let (scale, degree) = (self.store_integer(scale), self.store_integer(degree.clone()));
        let root = self.stream(StreamOp::Root { unit, degree, last_digit })?;
        if scale == Value::ONE { Ok(root) } else { self.ring(RingOp::Multiply, root, scale) }
    }
}
