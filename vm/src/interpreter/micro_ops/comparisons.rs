//! Conditions on integer registers. Most have the branch's sense as an operand, `when`, which
//! halves the number of handlers.

use super::control::condition;
use crate::bytecode::{Divisor, Register};
use crate::integers::is_below;

macro_rules! comparison {
    ($(#[$about:meta])* $name:ident { $($field:ident: $kind:ty),* } |$cpu:ident| $holds:expr) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name {
            $(pub(crate) $field: $kind,)*
        }

        condition!($name, |Self { $($field),* }, $cpu| $holds);
    };
}

comparison! {
    Is { value: Register, constant: i64 } |cpu| cpu.integer(value) == constant
}

comparison! {
    Equal { left: Register, right: Register, when: bool }
    |cpu| (cpu.integer(left) == cpu.integer(right)) == when
}

comparison! {
    IsLess { left: Register, right: Register } |cpu| cpu.integer(left) < cpu.integer(right)
}

comparison! {
    Below { left: Register, right: Register, when: bool }
    |cpu| is_below(cpu.integer(left), cpu.integer(right)) == when
}

comparison! {
    /// Whether the masked value is from `low` to `low + span`, modulo 2^64.
    InRange { value: Register, mask: u64, low: u64, span: u64 }
    |cpu| (cpu.register(value) & mask).wrapping_sub(low) <= span
}

impl InRange {
    pub(crate) fn below(value: Register, divisor: Divisor, when: bool) -> Self {
        let max = divisor.get() as u64 - 1;
        Self { value, mask: u64::MAX, low: max.wrapping_neg(), span: 2 * max }.with_sense(when)
    }

    pub(crate) fn masked(value: Register, mask: u64, when: bool) -> Self {
        Self { value, mask, low: 0, span: 0 }.with_sense(when)
    }

    /// Modulo 2^64, the complement of a range is a range.
    fn with_sense(self, when: bool) -> Self {
        match when {
            true => self,
            false => {
                Self { low: self.low.wrapping_add(self.span + 1), span: !self.span - 1, ..self }
            }
        }
    }
}
