//! Creating streams, and forcing their digits.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::collections::BinaryHeap;

use dashu_int::IBig;

use super::Calculator;
use crate::adic::context::Residue;
use crate::adic::error::{CalcResult, NumberError};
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
        let stream = Stream {
            op,
            serial: self.objects.streams,
            known: Residue::default(),
            last_word: OnceCell::new(),
        };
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
    pub(super) fn residue(&mut self, value: Value, digits: usize) -> CalcResult<Cow<'_, IBig>> {
        self.force(value, digits)?;
        self.objects.residue(&mut self.cx, value, digits)
    }

    /// Makes sure that the last `digits` digits are known, if the number is a stream.
    pub(super) fn force(&mut self, value: Value, digits: usize) -> CalcResult<()> {
        let Some(Stream { op, known, .. }) =
            self.as_stream(value).filter(|it| it.known.digits < digits)
        else {
            return Ok(());
        };
        // Doubling amortises a series of growing demands.
        let digits = digits.max(2 * known.digits);
        let (needed, mut is_ready) = (op.operand_digits(digits), true);
        op.operands(|it| is_ready &= self.as_stream(it).is_none_or(|it| it.known.digits >= needed));
        if is_ready { self.extend(value, digits) } else { self.force_graph(value, digits) }
    }

    /// Propagates the demand from the newest stream to the oldest, then evaluates in the opposite
    /// order. Each stream is evaluated once, for the largest demand on it, without recursion.
    fn force_graph(&mut self, value: Value, digits: usize) -> CalcResult<()> {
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
        let Some(Object::Stream(stream)) = self.objects.get(value) else {
            return Err(NumberError::TypeMismatch.into());
        };
        let (old_digits, old_bytes) = (stream.known.digits, bytes_of(&stream.known.value));
        self.cx.charge(WORK_PER_STREAM)?;
        let last = self.objects.evaluate_stream(&mut self.cx, stream, digits)?;

        let growth = bytes_of(&last).saturating_sub(old_bytes);
        self.objects.count(growth);
        self.cx.count_stream_digits(digits - old_digits);
        if let Some(Object::Stream(stream)) = self.objects.get_mut(value) {
            (stream.known, stream.last_word) = (Residue { value: last, digits }, OnceCell::new());
        }
        self.cx.reserve_memory(growth)
    }

    /// The choices at each of the last `count` positions, lowest first.
    pub(in crate::adic) fn mapped_choices(
        &mut self,
        mapping: &Mapping,
        count: usize,
    ) -> CalcResult<Vec<Choices>> {
        mapping.arguments.iter().try_for_each(|&argument| self.force(argument, count))?;
        self.objects.mapped_choices(&mut self.cx, mapping, count)
    }

    /// The last `count` digits, lowest first.
    pub(in crate::adic) fn last_digits(
        &mut self,
        value: Value,
        count: usize,
    ) -> CalcResult<Vec<u8>> {
        self.cx.check_memory(count as u64)?;
        self.force(value, count)?;
        let last = self.objects.residue(&mut self.cx, value, count)?;
        self.cx.digits(&last, count)
    }

    pub(in crate::adic) fn last_digit(&mut self, value: Value) -> CalcResult<u8> {
        self.force(value, 1)?;
        Ok(self.objects.word_residue(&mut self.cx, value, 1)? as u8)
    }
}
