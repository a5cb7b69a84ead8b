//! Creating streams, and forcing their digits.

use std::collections::BinaryHeap;

use dashu_int::IBig;

use super::Calculator;
use crate::adic::context::Residue;
use crate::adic::error::{CalcResult, NumberError};
use crate::adic::exact::{Exact, Rational};
use crate::adic::heap::{Choices, Mapping, Object, Stream, StreamOp};
use crate::adic::integer::bytes_of;
use crate::adic::value::Value;

/// The work charged for visiting a stream.
const WORK_PER_STREAM: usize = 256;

impl Calculator<'_> {
    pub(in crate::adic) fn stream(&mut self, op: StreamOp) -> CalcResult<Value> {
        let mut has_numbers = true;
        op.operands(|operand| has_numbers &= self.is_number(operand));
        if !has_numbers {
            return Err(NumberError::TypeMismatch.into());
        }
        self.objects.streams += 1;
        let stream = Stream { op, serial: self.objects.streams, known: Residue::default() };
        Ok(self.objects.add(Object::Stream(Box::new(stream))))
    }

    /// Nested shifts are merged, so a loop that takes a stream apart builds no chain.
    pub(in crate::adic) fn shift_stream(
        &mut self,
        value: Value,
        digits: usize,
    ) -> CalcResult<Value> {
        self.stream(match self.as_stream(value).map(|stream| &stream.op) {
            Some(&StreamOp::Shift(whole, dropped)) => {
                StreamOp::Shift(whole, dropped.saturating_add(digits))
            }
            _ => StreamOp::Shift(value, digits),
        })
    }

    fn as_stream(&self, value: Value) -> Option<&Stream> {
        match self.objects.get(value)? {
            Object::Stream(stream) => Some(stream),
            _ => None,
        }
    }

    pub(in crate::adic) fn is_number(&self, value: Value) -> bool {
        value.is_exact() || self.as_stream(value).is_some()
    }

    /// The last `digits` digits of any number.
    pub(in crate::adic) fn residue(&mut self, value: Value, digits: usize) -> CalcResult<IBig> {
        if let Some(exact) = self.exact(value) {
            return self.cx.exact_residue(&exact, digits);
        }
        let known = self.as_stream(value).ok_or(NumberError::TypeMismatch)?.known.digits;
        if known < digits {
            // Doubling amortises a series of growing demands.
            self.force(value, digits.max(2 * known))?;
        }
        let Some(Object::Stream(stream)) = self.objects.get(value) else {
            unreachable!("it was a stream");
        };
        self.cx.reduce(&stream.known.value, digits)
    }

    /// Propagates the demand from the newest stream to the oldest, then evaluates in the opposite
    /// order. Each stream is evaluated once, for the largest demand on it, without recursion.
    fn force(&mut self, value: Value, digits: usize) -> CalcResult<()> {
        let demand = |calculator: &Self, value, digits| {
            let stream = calculator.as_stream(value).filter(|it| it.known.digits < digits)?;
            Some((stream.serial, digits, value))
        };
        let mut demands = BinaryHeap::from_iter(demand(self, value, digits));
        let mut plan: Vec<(Value, usize)> = Vec::new();
        while let Some((_, digits, value)) = demands.pop() {
            self.cx.charge(WORK_PER_STREAM)?;
            if plan.last().is_none_or(|&(last, _)| last != value) {
                let op = &self.as_stream(value).ok_or(NumberError::TypeMismatch)?.op;
                let digits = self.digits_to_compute(value, digits);
                op.operands(|it| demands.extend(demand(self, it, op.operand_digits(digits))));
                plan.push((value, digits));
            }
        }
        plan.into_iter().rev().try_for_each(|(value, digits)| self.extend(value, digits))
    }

    /// A stream with exact operands doubles its digits, since that forces no other stream.
    fn digits_to_compute(&self, value: Value, digits: usize) -> usize {
        let Some(Stream { op, known, .. }) = self.as_stream(value) else {
            return digits;
        };
        let mut is_leaf = true;
        op.operands(|operand| is_leaf &= operand.is_exact());
        if is_leaf { digits.max(2 * known.digits) } else { digits }
    }

    /// The operands must already have enough digits.
    fn extend(&mut self, value: Value, digits: usize) -> CalcResult<()> {
        let stream = self.as_stream(value).ok_or(NumberError::TypeMismatch)?;
        let (op, known) = (stream.op.clone(), stream.known.clone());
        self.cx.charge(WORK_PER_STREAM)?;
        let last = self.evaluate_op(&op, &known, digits)?;

        let growth = bytes_of(&last).saturating_sub(bytes_of(&known.value));
        self.objects.count(growth);
        self.cx.count_stream_digits(digits - known.digits);
        if let Some(Object::Stream(stream)) = self.objects.get_mut(value) {
            stream.known = Residue { value: last, digits };
        }
        self.cx.reserve_memory(growth)
    }

    fn evaluate_op(&mut self, op: &StreamOp, known: &Residue, digits: usize) -> CalcResult<IBig> {
        let mut both = |left, right| -> CalcResult<_> {
            Ok((self.residue(left, digits)?, self.residue(right, digits)?))
        };
        match *op {
            StreamOp::Ring(ring, left, right) => {
                let (left, right) = both(left, right)?;
                let result = self.cx.integer_ring(ring, &left, &right)?;
                self.cx.reduce(&result, digits)
            }
            StreamOp::Quotient(left, right) => {
                let (left, right) = both(left, right)?;
                self.cx.divide_modulo(&left, &right, digits)
            }
            StreamOp::Limit(base, exponent) => {
                let (base, exponent) = both(base, exponent)?;
                self.cx.limit_of_powers(&base, &exponent, digits)
            }
            StreamOp::Shift(whole, dropped) => {
                let last = Exact::Integer(self.residue(whole, op.operand_digits(digits))?);
                let shifted = self.cx.exact_shift(&last, dropped)?;
                self.cx.exact_residue(&shifted, digits)
            }
            StreamOp::Power(base, exponent) => {
                let (base, exponent) = (self.residue(base, digits)?, self.fraction(exponent, 0)?);
                self.cx.power_modulo(&base, &exponent.numerator, digits)
            }
            StreamOp::Root { unit, degree, last_digit } => {
                let (unit, degree) = (self.fraction(unit, digits)?, self.fraction(degree, 0)?);
                let first = Residue { value: last_digit.into(), digits: 1 };
                let known = if known.digits == 0 { &first } else { known };
                self.cx.lift_root(&unit, &degree.numerator, known, digits)
            }
            StreamOp::Digitwise(ref mapping, member) => self.map_digits(mapping, member, digits),
        }
    }

    /// A rational number itself, and for any other its last `digits` digits.
    fn fraction(&mut self, value: Value, digits: usize) -> CalcResult<Rational> {
        match self.exact(value).as_deref().and_then(Exact::as_rational) {
            Some(rational) => Ok(rational.into_owned()),
            None => self.residue(value, digits).map(Rational::from),
        }
    }

    /// The choices at each of the last `count` positions, lowest first.
    pub(in crate::adic) fn mapped_choices(
        &mut self,
        mapping: &Mapping,
        count: usize,
    ) -> CalcResult<Vec<Choices>> {
        self.cx.check_memory((count as u64).saturating_mul(2 * size_of::<usize>() as u64))?;
        let mut tuples = vec![0; count];
        for &argument in &mapping.arguments {
            for (tuple, digit) in tuples.iter_mut().zip(self.last_digits(argument, count)?) {
                *tuple = 5 * *tuple + usize::from(digit);
            }
        }
        Ok(tuples.into_iter().map(|tuple| mapping.results[tuple]).collect())
    }

    pub(in crate::adic) fn map_digits(
        &mut self,
        mapping: &Mapping,
        mut member: u64,
        count: usize,
    ) -> CalcResult<IBig> {
        let choices = self.mapped_choices(mapping, count)?;
        let digits: Vec<_> = choices.iter().map(|choices| choices.choose(&mut member)).collect();
        self.cx.integer_of(&digits)
    }

    /// The last `count` digits, lowest first.
    pub(in crate::adic) fn last_digits(
        &mut self,
        value: Value,
        count: usize,
    ) -> CalcResult<Vec<u8>> {
        self.cx.check_memory(count as u64)?;
        let last = self.residue(value, count)?;
        self.cx.digits(&last, count)
    }

    pub(in crate::adic) fn last_digit(&mut self, value: Value) -> CalcResult<u8> {
        match value.small() {
            Some(small) => Ok(small.get().rem_euclid(5) as u8),
            None => Ok(self.last_digits(value, 1)?[0]),
        }
    }
}
