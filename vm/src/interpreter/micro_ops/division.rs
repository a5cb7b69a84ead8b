//! Division of a cell by a constant. On unsigned cells, most cases avoid the slow divide instruction.

use std::num::NonZeroU64;

use super::infallible;
use crate::bytecode::Cell;

#[derive(Clone, Copy)]
pub(crate) struct Divide {
    pub(crate) cell: Cell,
    pub(crate) divisor: NonZeroU64,
}

infallible!(Divide, |Self { cell, divisor }, cpu| {
    let cell_type = cpu.cell_type();
    cpu.update::<C>(cell, |bits| cell_type.divide(bits, divisor))
});

#[derive(Clone, Copy)]
pub(crate) struct Remainder {
    pub(crate) cell: Cell,
    pub(crate) divisor: NonZeroU64,
}

infallible!(Remainder, |Self { cell, divisor }, cpu| {
    let cell_type = cpu.cell_type();
    cpu.update::<C>(cell, |bits| cell_type.remainder(bits, divisor))
});

/// The quotient or the remainder of an unsigned cell and a power of two.
#[derive(Clone, Copy)]
pub(crate) struct BitField {
    pub(crate) cell: Cell,
    pub(crate) shift: u32,
    pub(crate) mask: u64,
}

infallible!(BitField, |Self { cell, shift, mask }, cpu| {
    cpu.update::<C>(cell, |bits| bits.wrapping_shr(shift) & mask)
});

/// 2^64 over a divisor, rounded up. Multiplying by it is exact for unsigned cells of up to 32
/// bits: the high word of the product is the quotient, and the low word the fraction left over.
#[derive(Clone, Copy)]
pub(crate) struct NarrowReciprocal(u64);

impl NarrowReciprocal {
    pub(crate) fn of(divisor: NonZeroU64) -> Option<Self> {
        (2..1 << 32).contains(&divisor.get()).then(|| Self(u64::MAX / divisor + 1))
    }
}

/// `narrow` must fit in 32 bits. WebAssembly has no wide product.
#[inline(always)]
fn high_word(wide: u64, narrow: u64) -> u64 {
    let times = |half: u64| half.wrapping_mul(narrow);
    match cfg!(target_family = "wasm") {
        true => times(wide >> 32).wrapping_add(times(wide & 0xFFFF_FFFF) >> 32) >> 32,
        false => ((u128::from(wide) * u128::from(narrow)) >> 64) as u64,
    }
}

#[derive(Clone, Copy)]
pub(crate) struct NarrowDivide {
    pub(crate) cell: Cell,
    pub(crate) reciprocal: NarrowReciprocal,
}

infallible!(NarrowDivide, |Self { cell, reciprocal }, cpu| {
    cpu.update::<C>(cell, |bits| high_word(reciprocal.0, bits))
});

#[derive(Clone, Copy)]
pub(crate) struct NarrowRemainder {
    pub(crate) cell: Cell,
    pub(crate) reciprocal: NarrowReciprocal,
    pub(crate) divisor: NonZeroU64,
}

infallible!(NarrowRemainder, |Self { cell, reciprocal, divisor }, cpu| {
    cpu.update::<C>(cell, |bits| high_word(bits.wrapping_mul(reciprocal.0), divisor.get()))
});
