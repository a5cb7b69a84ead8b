//! The operators on numbers of any kind.

use std::borrow::Cow;

use dashu_int::{IBig, Sign};

use super::Calculator;
use crate::adic::error::{CalcResult, NumberError};
use crate::adic::exact::{Exact, Real};
use crate::adic::heap::{Formula, Object, Objects, StreamOp};
use crate::adic::operators::{Operator, RingOp, Unary};
use crate::adic::value::Value;

impl Objects {
    /// Borrows an ordinary integer without touching a reference count.
    #[inline]
    fn integer(&self, value: Value) -> Option<Cow<'_, IBig>> {
        match (value.small(), self.get(value)) {
            (Some(small), _) => Some(Cow::Owned(small.get().into())),
            (_, Some(Object::Exact(exact))) if let Exact::Integer(integer) = &**exact => {
                Some(Cow::Borrowed(integer))
            }
            _ => None,
        }
    }
}

impl Calculator<'_> {
    pub(crate) fn operate(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> CalcResult<Value> {
        if let (Some(left), Some(right)) = (left.small(), right.small())
            && let Some(result) = left.operate(operator, right)
        {
            return Ok(Value::of(result));
        }
        if self.is_formula(left) || self.is_formula(right) {
            return Ok(self.formula(Formula::Operate(operator, left, right)));
        }
        match operator {
            Operator::Add => self.ring(RingOp::Add, left, right),
            Operator::Subtract => self.ring(RingOp::Subtract, left, right),
            Operator::Multiply => self.ring(RingOp::Multiply, left, right),
            Operator::Divide => self.divide(left, right),
            Operator::Remainder => self.remainder(left, right),
            Operator::Power => self.power(left, right),
            Operator::And | Operator::Or => self.digit_by_digit(operator, left, right),
        }
    }

    pub(crate) fn apply(&mut self, unary: Unary, value: Value) -> CalcResult<Value> {
        if self.is_formula(value) {
            return Ok(self.formula(Formula::Apply(unary, value)));
        }
        let exact = self.exact(value).ok_or(NumberError::NotExact(unary));
        let result = match unary {
            Unary::Negate => return self.ring(RingOp::Subtract, Value::ZERO, value),
            Unary::TimesI => {
                let i = self.store(Exact::i());
                return self.ring(RingOp::Multiply, value, i);
            }
            Unary::AdicAbsolute => Exact::Integer((self.last_digit(value)? != 0).into()),
            Unary::TimesE => self.cx.times_real(Real::E, &*exact?)?,
            Unary::TimesPi => self.cx.times_real(Real::Pi, &*exact?)?,
            Unary::ComplexAbsolute => self.cx.absolute(&*exact?)?,
        };
        Ok(self.store(result))
    }

    pub(crate) fn are_equal(&mut self, left: Value, right: Value) -> CalcResult<bool> {
        if let (Some(left), Some(right)) = (self.exact(left), self.exact(right)) {
            self.cx.charge(left.bytes().min(right.bytes()) / size_of::<u64>())?;
            return Ok(*left == *right);
        }
        Ok(self.residue(left, self.digits)? == self.residue(right, self.digits)?)
    }

    pub(in crate::adic) fn ring(
        &mut self,
        ring: RingOp,
        left: Value,
        right: Value,
    ) -> CalcResult<Value> {
        if let (Some(x), Some(y)) = (self.objects.integer(left), self.objects.integer(right)) {
            let result = self.cx.integer_ring(ring, &x, &y)?;
            return Ok(self.store_integer(result));
        }
        let (Some(x), Some(y)) = (self.exact(left), self.exact(right)) else {
            return self.stream(StreamOp::Ring(ring, left, right));
        };
        let result = self.cx.ring(ring, &x, &y)?;
        Ok(self.store(result))
    }

    /// The number of trailing zeros; `None` if it counts as zero.
    pub(in crate::adic) fn valuation(&mut self, value: Value) -> CalcResult<Option<usize>> {
        match self.exact(value) {
            _ if value == Value::ZERO => Ok(None),
            Some(exact) => self.cx.exact_valuation(&exact).map(Some),
            None => match self.residue(value, self.digits)? {
                last if last.is_zero() => Ok(None),
                last => self.cx.valuation(&last).map(Some),
            },
        }
    }

    fn divisor_valuation(&mut self, divisor: Value) -> CalcResult<usize> {
        let error = match divisor.is_exact() {
            true => NumberError::DivisionByZero,
            false => NumberError::DivisionByZeroStream(self.digits),
        };
        self.valuation(divisor)?.ok_or(error.into())
    }

    /// The number without its last `digits` digits.
    pub(in crate::adic) fn shift(&mut self, value: Value, digits: usize) -> CalcResult<Value> {
        if digits == 0 {
            return Ok(value);
        }
        let Some(exact) = self.exact(value) else {
            return self.shift_stream(value, digits);
        };
        let shifted = self.cx.exact_shift(&exact, digits)?;
        Ok(self.store(shifted))
    }

    /// Splits the divisor into a power of five, which shifts, and a unit, which has an inverse.
    pub(in crate::adic) fn divide(&mut self, dividend: Value, divisor: Value) -> CalcResult<Value> {
        let zeros = self.divisor_valuation(divisor)?;
        let unit = self.shift(divisor, zeros)?;
        let quotient = match (self.exact(dividend), self.exact(unit)) {
            _ if unit == Value::ONE => dividend,
            (Some(dividend), Some(unit)) => {
                let quotient = self.cx.quotient(&dividend, &unit)?;
                self.store(quotient)
            }
            _ => self.stream(StreamOp::Quotient(dividend, unit))?,
        };
        self.shift(quotient, zeros)
    }

    fn remainder(&mut self, dividend: Value, divisor: Value) -> CalcResult<Value> {
        let remainder = match (
            self.objects.integer(dividend).as_deref(),
            self.objects.integer(divisor).as_deref(),
        ) {
            (Some(dividend), Some(divisor)) if !divisor.is_zero() => {
                match self.cx.remainder(dividend, divisor)? {
                    rest if divisor.sign() == Sign::Negative && !rest.is_zero() => rest + divisor,
                    rest => rest,
                }
            }
            _ => {
                let digits = self.divisor_valuation(divisor)?;
                self.residue(dividend, digits)?
            }
        };
        Ok(self.store_integer(remainder))
    }
}
