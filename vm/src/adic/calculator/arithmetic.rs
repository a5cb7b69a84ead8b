//! The operators on numbers of any kind.

use dashu_int::{IBig, Sign};

use super::Calculator;
use crate::adic::context::Context;
use crate::adic::error::{CalcResult, NumberError};
use crate::adic::exact::Real;
use crate::adic::heap::{Formula, LastQuotient, Multiple, Object, StreamOp};
use crate::adic::integer::{bits, quotient_from_top_words, short_remainder};
use crate::adic::operators::{Operator, RingOp, Unary};
use crate::adic::value::Value;
use crate::adic::word::{self, WORD_DIGITS};

impl Calculator<'_> {
    pub(crate) fn operate(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> CalcResult<Value> {
        match self.objects.try_operate(operator, left, right) {
            Some(result) => Ok(result),
            None => self.operate_general(operator, left, right),
        }
    }

    /// `operate`, for a caller that has already tried `Objects::try_operate`.
    pub(crate) fn operate_general(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> CalcResult<Value> {
        if self.is_formula(left) || self.is_formula(right) {
            return Ok(self.formula(Formula::Operate(operator, left, right)));
        }
        match operator {
            Operator::Add => self.ring(RingOp::Add, left, right),
            Operator::Subtract => self.subtract(left, right),
            Operator::Multiply => self.ring(RingOp::Multiply, left, right),
            Operator::Divide => self.divide(left, right),
            Operator::Remainder => self.remainder(left, right),
            Operator::FloorDivide => self.floor_divide(left, right),
            Operator::Power => self.power(left, right),
            Operator::And | Operator::Or => self.digitwise(operator, left, right),
        }
    }

    pub(crate) fn apply(&mut self, unary: Unary, value: Value) -> CalcResult<Value> {
        if let Some(result) = self.objects.try_apply(unary, value) {
            return Ok(result);
        }
        if self.is_formula(value) {
            return Ok(self.formula(Formula::Apply(unary, value)));
        }
        let result = match (unary, self.exact(value).as_deref()) {
            (Unary::AdicAbsolute, _) => return Ok(Value::of_digit(self.last_digit(value)?.min(1))),
            (Unary::Negate, None) => return self.ring(RingOp::Subtract, Value::ZERO, value),
            (Unary::TimesI, None) => {
                let i = self.apply(Unary::TimesI, Value::ONE)?;
                return self.ring(RingOp::Multiply, value, i);
            }
            (_, None) => return Err(NumberError::NotExact(unary).into()),
            (Unary::Negate, Some(exact)) => self.cx.negate(exact)?,
            (Unary::TimesI, Some(exact)) => self.cx.times_i(exact)?,
            (Unary::TimesE, Some(exact)) => self.cx.times_real(Real::E, exact)?,
            (Unary::TimesPi, Some(exact)) => self.cx.times_real(Real::Pi, exact)?,
            (Unary::ComplexAbsolute, Some(exact)) => match exact.as_rational() {
                Some(rational) if !rational.is_negative() => return Ok(value),
                _ => self.cx.absolute(exact)?,
            },
        };
        Ok(self.store(result))
    }

    pub(crate) fn are_equal(&mut self, left: Value, right: Value) -> CalcResult<bool> {
        if let Some(are_equal) = self.objects.try_equal(left, right) {
            return Ok(are_equal);
        }
        if let (Some(left), Some(right)) = (self.exact(left), self.exact(right)) {
            self.cx.charge(left.bytes().min(right.bytes()) / size_of::<u64>())?;
            return Ok(*left == *right);
        }
        self.force(left, self.digits)?;
        self.force(right, self.digits)?;
        let left = self.objects.residue(&mut self.cx, left, self.digits)?;
        Ok(left == self.objects.residue(&mut self.cx, right, self.digits)?)
    }

    pub(in crate::adic) fn ring(
        &mut self,
        op: RingOp,
        left: Value,
        right: Value,
    ) -> CalcResult<Value> {
        if !(left.is_exact() && right.is_exact()) {
            return self.stream(StreamOp::Ring(op, left, right));
        }
        if let Some(x) = self.objects.integer(left)
            && let Some(y) = self.objects.integer(right)
        {
            let result = self.cx.integer_ring(op, &x, &y)?;
            return Ok(self.store_integer(result));
        }
        let (Some(x), Some(y)) = (self.exact(left), self.exact(right)) else {
            return Err(NumberError::TypeMismatch.into());
        };
        let result = self.cx.ring(op, &x, &y)?;
        Ok(self.store(result))
    }

    fn subtract(&mut self, left: Value, right: Value) -> CalcResult<Value> {
        let difference = self.ring(RingOp::Subtract, left, right)?;
        if let Some(LastQuotient { multiple, .. }) = &mut self.objects.last_quotient
            && *multiple == Multiple::Difference(left, right)
        {
            *multiple = Multiple::Is(difference);
        }
        Ok(difference)
    }

    /// The number of trailing zeros; `None` if the number counts as zero.
    pub(super) fn valuation(&mut self, value: Value) -> CalcResult<Option<usize>> {
        if let Some(Object::Exact(exact)) = self.objects.get(value) {
            return self.cx.exact_valuation(exact).map(Some);
        }
        if let Some(number) = self.objects.word(value) {
            return match number.valuation() {
                _ if value == Value::ZERO => Ok(None),
                None => self.cx.exact_valuation(&number.into()).map(Some),
                zeros => Ok(zeros),
            };
        }
        self.force(value, self.digits)?;
        let last = self.objects.word_residue(&mut self.cx, value, self.digits.min(WORD_DIGITS))?;
        if last != 0 {
            return Ok(Some(word::split_fives(last).0));
        }
        match self.objects.residue(&mut self.cx, value, self.digits)? {
            last if last.is_zero() => Ok(None),
            last => self.cx.valuation(&last).map(Some),
        }
    }

    fn divisor_valuation(&mut self, divisor: Value) -> CalcResult<usize> {
        self.valuation(divisor)?.ok_or_else(|| match divisor.is_exact() {
            true => NumberError::DivisionByZero.into(),
            false => NumberError::DivisionByZeroStream(self.digits).into(),
        })
    }

    /// The number without its last `digits` digits.
    pub(super) fn shift(&mut self, value: Value, digits: usize) -> CalcResult<Value> {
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
    pub(super) fn divide(&mut self, dividend: Value, divisor: Value) -> CalcResult<Value> {
        let is_known = |last: &mut LastQuotient| {
            (last.multiple, last.divisor) == (Multiple::Is(dividend), divisor)
        };
        if let Some(last) = self.objects.last_quotient.take_if(is_known) {
            return Ok(self.store_integer(last.quotient));
        }
        if let Some(y) = self.objects.integer(divisor) {
            if short_remainder(&y, 5) == 0 {
                if let (Sign::Positive, Some(zeros)) = (y.sign(), self.cx.exponent_of_five(&y)?) {
                    return self.shift(dividend, zeros);
                }
            } else if let Some(x) = self.objects.integer(dividend) {
                let quotient = self.cx.integer_quotient(&x, &y)?;
                return Ok(self.store(quotient.into()));
            }
        }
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

    fn floor_divide(&mut self, dividend: Value, divisor: Value) -> CalcResult<Value> {
        if let Some(x) = self.objects.integer(dividend)
            && let Some(y) = self.objects.integer(divisor).filter(|it| !it.is_zero())
        {
            let quotient = match quotient_from_top_words(&x, &y) {
                Some(quotient) => quotient,
                None => divide_integers(&mut self.cx, &x, &y)?.0,
            };
            return Ok(self.store_integer(quotient));
        }
        let remainder = self.operate(Operator::Remainder, dividend, divisor)?;
        let multiple = self.operate(Operator::Subtract, dividend, remainder)?;
        self.operate(Operator::Divide, multiple, divisor)
    }

    fn remainder(&mut self, dividend: Value, divisor: Value) -> CalcResult<Value> {
        if let Some(x) = self.objects.integer(dividend)
            && let Some(y) = self.objects.integer(divisor).filter(|it| !it.is_zero())
        {
            if bits(&y) <= 64 {
                let remainder = self.cx.remainder(&x, &y)?;
                return Ok(self.store_integer(remainder));
            }
            let (quotient, remainder) = divide_integers(&mut self.cx, &x, &y)?;
            let remainder = self.store_integer(remainder);
            let multiple = Multiple::Difference(dividend, remainder);
            self.objects.last_quotient = Some(LastQuotient { quotient, divisor, multiple });
            return Ok(remainder);
        }
        let digits = self.divisor_valuation(divisor)?;
        let last = self.residue(dividend, digits)?.into_owned();
        Ok(self.store_integer(last))
    }
}

/// Floor division, using the cached reciprocal of a long power of five.
fn divide_integers(
    cx: &mut Context<'_>,
    dividend: &IBig,
    divisor: &IBig,
) -> CalcResult<(IBig, IBig)> {
    const MIN_CACHED_BITS: usize = 1 << 13;
    if bits(divisor) >= MIN_CACHED_BITS
        && divisor.sign() == Sign::Positive
        && let Some(digits) = cx.exponent_of_five(divisor)?
    {
        return cx.split_digits(dividend, digits);
    }
    cx.divide(dividend, divisor)
}
