//! Chooses cheaper micro-ops for particular operators and constants.

use std::num::NonZeroU64;

use super::classes::{Heavy, Light, NumberOp, Selected, on_tape};
use crate::adic::{Operator, Small};
use crate::arrows::{CellType, Sentinel};
use crate::bytecode::{Cell, Divisor, Register};
use crate::integers::Reciprocal;
use crate::interpreter::micro_ops::division::{
    BitField, Divide, NarrowDivide, NarrowReciprocal, NarrowRemainder, Remainder,
};
use crate::interpreter::micro_ops::integers::{MaskModulo, ModuloBy, QuotientBy, ShiftQuotient};
use crate::interpreter::micro_ops::numbers::{
    Add, AddConstant, ConstantDivisor, DivideBy, Mask, Multiply, Operate, RemainderBy, Scale,
    ShiftDivide, Subtract,
};

pub(super) fn quotient_by(to: Register, from: Register, divisor: Divisor) -> Selected {
    match divisor.shift() {
        Some(shift) => {
            let mask = divisor.get() - 1;
            Selected::Light(Light::ShiftQuotient(ShiftQuotient { to, from, shift, mask }))
        }
        None => {
            let reciprocal = Reciprocal::of(divisor);
            Selected::Heavy(Heavy::QuotientBy(QuotientBy { to, from, reciprocal }))
        }
    }
}

pub(super) fn modulo_by(to: Register, from: Register, divisor: Divisor) -> Selected {
    match divisor.shift() {
        Some(_) => {
            Selected::Light(Light::MaskModulo(MaskModulo { to, from, mask: divisor.get() - 1 }))
        }
        None => {
            let reciprocal = Reciprocal::of(divisor);
            Selected::Heavy(Heavy::ModuloBy(ModuloBy { to, from, reciprocal, divisor }))
        }
    }
}

/// The fastest way to divide a cell by a constant.
enum Division {
    Shift(u32),
    Multiply(NarrowReciprocal),
    Divide,
}

impl Division {
    fn of(divisor: NonZeroU64, cell_type: Option<CellType>) -> Self {
        let unsigned_bits = cell_type.filter(|known| !known.is_signed()).map(CellType::bits);
        match (unsigned_bits, NarrowReciprocal::of(divisor)) {
            (Some(_), _) if divisor.is_power_of_two() => Self::Shift(divisor.ilog2()),
            (Some(..=32), Some(reciprocal)) => Self::Multiply(reciprocal),
            _ => Self::Divide,
        }
    }
}

pub(super) fn divide_cell(
    cell: Cell,
    divisor: NonZeroU64,
    cell_type: Option<CellType>,
) -> Selected {
    match Division::of(divisor, cell_type) {
        Division::Shift(shift) => on_tape(cell_type, BitField { cell, shift, mask: u64::MAX }),
        Division::Multiply(reciprocal) => on_tape(cell_type, NarrowDivide { cell, reciprocal }),
        Division::Divide => on_tape(cell_type, Divide { cell, divisor }),
    }
}

pub(super) fn remainder_of_cell(
    cell: Cell,
    divisor: NonZeroU64,
    cell_type: Option<CellType>,
) -> Selected {
    match Division::of(divisor, cell_type) {
        Division::Shift(bits) => {
            on_tape(cell_type, BitField { cell, shift: 0, mask: (1 << bits) - 1 })
        }
        Division::Multiply(reciprocal) => {
            on_tape(cell_type, NarrowRemainder { cell, reciprocal, divisor })
        }
        Division::Divide => on_tape(cell_type, Remainder { cell, divisor }),
    }
}

/// The sentinel as bits, if equal bits are sure to mean equal values.
pub(super) fn comparable_bits(sentinel: Sentinel, cell_type: Option<CellType>) -> Option<u64> {
    let is_safe = match cell_type {
        Some(cell_type) => cell_type.holds(sentinel),
        // With the top bit set, a negative cell could be taken for a large sentinel, or the reverse.
        None => sentinel.bits() as i64 >= 0,
    };
    is_safe.then_some(sentinel.bits())
}

pub(super) fn operate(
    to: Register,
    left: Register,
    operator: Operator,
    right: Register,
) -> NumberOp {
    match operator {
        Operator::Add => NumberOp::Add(Add { to, left, right }),
        Operator::Subtract => NumberOp::Subtract(Subtract { to, left, right }),
        Operator::Multiply => NumberOp::Multiply(Multiply { to, left, right }),
        _ => NumberOp::Operate(Operate { to, left, operator, right }),
    }
}

/// `None` if there is no micro-op for this constant.
pub(super) fn operate_by(
    to: Register,
    left: Register,
    operator: Operator,
    right: Small,
) -> Option<NumberOp> {
    let add = |amount: i64| {
        Some(NumberOp::AddConstant(AddConstant { to, left, doubled: amount.checked_mul(2)? }))
    };
    let divisor = match operator {
        Operator::Add => return add(right.get()),
        Operator::Subtract => return add(-right.get()),
        Operator::Multiply => {
            return Some(NumberOp::Scale(Scale { to, left, factor: right.get() }));
        }
        _ => Divisor::new(right.get())?,
    };
    let mask = 2 * divisor.get() - 1;
    Some(match (operator, divisor.shift()) {
        (Operator::Divide, Some(shift)) => {
            NumberOp::ShiftDivide(ShiftDivide { to, left, shift, mask })
        }
        (Operator::Remainder, Some(_)) => NumberOp::Mask(Mask { to, left, mask }),
        (Operator::Divide | Operator::FloorDivide, None) => {
            let rounds_down = operator == Operator::FloorDivide || right.is_power_of_five();
            let divisor = ConstantDivisor::of(divisor);
            NumberOp::DivideBy(DivideBy { to, left, divisor, rounds_down })
        }
        (Operator::Remainder, None) => {
            NumberOp::RemainderBy(RemainderBy { to, left, divisor: ConstantDivisor::of(divisor) })
        }
        _ => return None,
    })
}
