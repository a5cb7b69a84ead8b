//! Arithmetic on registers.

use std::hint::select_unpredictable;

use super::straight;
use crate::bytecode::{Divisor, Register};
use crate::integers::{self, Reciprocal, Scales};
use crate::interpreter::cpu::Cpu;

/// Declares a part that computes `to` from its other operands.
macro_rules! computes {
    ($(#[$about:meta])* $name:ident { $($field:ident: $kind:ty),* } |$cpu:ident| $value:expr) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name {
            pub(crate) to: Register,
            $(pub(crate) $field: $kind,)*
        }

        impl $name {
            /// Sets the register, and also gives its value.
            #[inline(always)]
            pub(crate) fn compute(&self, $cpu: &mut Cpu<'_>) -> i64 {
                let Self { to, $($field),* } = *self;
                let value = $value;
                $cpu.set_integer(to, value);
                value
            }
        }

        straight!($name, |part, cpu| part.compute(cpu));
    };
}

computes! {
    /// With an amount of 0, it copies a register of any type.
    Offset { from: Register, amount: i64 } |cpu| cpu.integer(from).wrapping_add(amount)
}

computes! {
    Linear { from: Register, factor: i64, amount: i64 }
    |cpu| cpu.integer(from).wrapping_mul(factor).wrapping_add(amount)
}

computes! {
    Sum { left: Register, right: Register, factor: i64 }
    |cpu| cpu.integer(left).wrapping_add(cpu.integer(right).wrapping_mul(factor))
}

computes! {
    Product { left: Register, right: Register }
    |cpu| cpu.integer(left).wrapping_mul(cpu.integer(right))
}

computes! {
    Quotient { left: Register, right: Register }
    |cpu| integers::quotient(cpu.integer(left), cpu.integer(right))
}

computes! {
    Modulo { left: Register, right: Register }
    |cpu| integers::modulo(cpu.integer(left), cpu.integer(right))
}

computes! {
    /// By a power of two, which is `mask + 1`.
    ShiftQuotient { from: Register, shift: u32, mask: i64 }
    |cpu| toward_zero(cpu.integer(from), mask).wrapping_shr(shift)
}

computes! {
    MaskModulo { from: Register, mask: i64 }
    |cpu| cpu.integer(from) - (toward_zero(cpu.integer(from), mask) & !mask)
}

/// Dropping the bits of `mask` rounds down, so a negative value is first raised by as much.
#[inline(always)]
fn toward_zero(value: i64, mask: i64) -> i64 {
    value + (value >> 63 & mask)
}

computes! {
    QuotientBy { from: Register, reciprocal: Reciprocal } |cpu| reciprocal.times(cpu.integer(from))
}

computes! {
    ModuloBy { from: Register, reciprocal: Reciprocal, divisor: Divisor }
    |cpu| cpu.integer(from) - reciprocal.times(cpu.integer(from)) * divisor.get()
}

computes! {
    Truth { from: Register } |cpu| i64::from(cpu.integer(from) != 0)
}

computes! {
    Select { key: Register, if_zero: Register, otherwise: Register }
    |cpu| select_unpredictable(cpu.integer(key) == 0, cpu.integer(if_zero), cpu.integer(otherwise))
}

computes! {
    Weigh { from: Register, scales: *const Scales, amount: i64 }
    // SAFETY: the program keeps its scales in one place for as long as it lives.
    |cpu| unsafe { &*scales }.weigh(cpu.integer(from)).wrapping_add(amount)
}
