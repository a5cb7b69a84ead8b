//! Arithmetic on integer registers.

use std::hint::select_unpredictable;

use super::infallible;
use crate::bytecode::{Divisor, Register};
use crate::integers::{self, Reciprocal, WeightTable};
use crate::interpreter::cpu::Cpu;

/// Declares a micro-op that computes `to` from its other operands.
macro_rules! integer_op {
    ($(#[$about:meta])* $name:ident { $($field:ident: $kind:ty),* } |$cpu:ident| $value:expr) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name {
            pub(crate) to: Register,
            $(pub(crate) $field: $kind,)*
        }

        impl $name {
            /// Sets the register, and also returns its value.
            ///
            /// # Safety
            /// The handler contract must hold.
            #[inline(always)]
            pub(crate) unsafe fn compute(&self, $cpu: &mut Cpu<'_>) -> i64 {
                let Self { to, $($field),* } = *self;
                // SAFETY: the caller guarantees the handler contract for these operands.
                unsafe {
                    let value = $value;
                    $cpu.set_integer(to, value);
                    value
                }
            }
        }

        infallible!($name, |this, cpu| this.compute(cpu));
    };
}

integer_op! {
    /// With an amount of 0, it copies a register of any type.
    AddImmediate { from: Register, amount: i64 } |cpu| cpu.integer(from).wrapping_add(amount)
}

integer_op! {
    Linear { from: Register, factor: i64, amount: i64 }
    |cpu| cpu.integer(from).wrapping_mul(factor).wrapping_add(amount)
}

integer_op! {
    Sum { left: Register, right: Register, factor: i64 }
    |cpu| cpu.integer(left).wrapping_add(cpu.integer(right).wrapping_mul(factor))
}

integer_op! {
    Product { left: Register, right: Register }
    |cpu| cpu.integer(left).wrapping_mul(cpu.integer(right))
}

integer_op! {
    Quotient { left: Register, right: Register }
    |cpu| integers::quotient(cpu.integer(left), cpu.integer(right))
}

integer_op! {
    Modulo { left: Register, right: Register }
    |cpu| integers::modulo(cpu.integer(left), cpu.integer(right))
}

integer_op! {
    /// By a power of two, which is `mask + 1`.
    ShiftQuotient { from: Register, shift: u32, mask: i64 }
    |cpu| toward_zero(cpu.integer(from), mask).wrapping_shr(shift)
}

integer_op! {
    MaskModulo { from: Register, mask: i64 }
    |cpu| cpu.integer(from) - (toward_zero(cpu.integer(from), mask) & !mask)
}

/// Dropping the bits of `mask` rounds down, so a negative value is first raised by as much.
#[inline(always)]
fn toward_zero(value: i64, mask: i64) -> i64 {
    value + (value >> 63 & mask)
}

integer_op! {
    QuotientBy { from: Register, reciprocal: Reciprocal } |cpu| reciprocal.times(cpu.integer(from))
}

integer_op! {
    ModuloBy { from: Register, reciprocal: Reciprocal, divisor: Divisor }
    |cpu| cpu.integer(from) - reciprocal.times(cpu.integer(from)) * divisor.get()
}

integer_op! {
    Less { left: Register, right: Register } |cpu| i64::from(cpu.integer(left) < cpu.integer(right))
}

integer_op! {
    Truth { from: Register } |cpu| i64::from(cpu.integer(from) != 0)
}

integer_op! {
    Select { key: Register, if_zero: Register, otherwise: Register }
    |cpu| select_unpredictable(cpu.integer(key) == 0, cpu.integer(if_zero), cpu.integer(otherwise))
}

integer_op! {
    /// The threaded code owns the table, and never moves it.
    Weigh { from: Register, table: *const WeightTable, amount: i64 }
    |cpu| (*table).weigh(cpu.integer(from)).wrapping_add(amount)
}
