//! Streams: numbers whose digits are computed on demand and memoised.

use std::cell::OnceCell;
use std::rc::Rc;

use super::choices::Mapping;
use crate::adic::context::Residue;
use crate::adic::integer::bytes_of;
use crate::adic::operators::RingOp;
use crate::adic::value::Value;

#[derive(Clone)]
pub(in crate::adic) struct Stream {
    pub(in crate::adic) op: StreamOp,
    /// Creation order, which is a topological order: a stream is newer than its operands.
    pub(in crate::adic) serial: u64,
    /// The digits computed so far.
    pub(in crate::adic) known: Residue,
    /// The last `WORD_DIGITS` of them, so that a long stream is not reduced for each short demand.
    pub(in crate::adic) last_word: OnceCell<u64>,
}

/// The operation that defines a stream. Except for `Shift`, the last n digits of the result
/// depend only on the last n digits of the operands.
#[derive(Clone)]
pub(in crate::adic) enum StreamOp {
    Ring(RingOp, Value, Value),
    /// The divisor does not end in 0.
    Quotient(Value, Value),
    /// Drops this many low digits.
    Shift(Value, usize),
    /// The exponent is a non-negative ordinary integer.
    Power(Value, Value),
    Root {
        unit: Value,
        degree: Value,
        last_digit: u8,
    },
    /// A power with a non-rational exponent. The base ends in 1.
    Limit(Value, Value),
    /// The member with this index of the list that a digitwise function defines.
    Digitwise(Rc<Mapping>, u64),
}

impl StreamOp {
    pub(in crate::adic) fn operands(&self, mut visit: impl FnMut(Value)) {
        match *self {
            Self::Ring(_, left, right)
            | Self::Quotient(left, right)
            | Self::Power(left, right)
            | Self::Root { unit: left, degree: right, .. }
            | Self::Limit(left, right) => [left, right].into_iter().for_each(visit),
            Self::Shift(value, _) => visit(value),
            Self::Digitwise(ref mapping, _) => mapping.arguments.iter().copied().for_each(visit),
        }
    }

    /// How many digits of the operands are needed for `digits` digits of the result.
    pub(in crate::adic) fn operand_digits(&self, digits: usize) -> usize {
        match *self {
            Self::Shift(_, dropped) => digits.saturating_add(dropped),
            _ => digits,
        }
    }
}

impl Stream {
    pub(in crate::adic) fn operands(&self, visit: impl FnMut(Value)) {
        self.op.operands(visit);
    }

    pub(in crate::adic) fn bytes(&self) -> usize {
        let share = match &self.op {
            StreamOp::Digitwise(mapping, _) => mapping.bytes() / Rc::strong_count(mapping),
            _ => 0,
        };
        size_of::<Self>() + bytes_of(&self.known.value) + share
    }
}
