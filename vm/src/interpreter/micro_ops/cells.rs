//! Arithmetic on cells, and copies between cells and registers.

use super::infallible;
use crate::arrows::power;
use crate::bytecode::{Cell, Register};
use crate::interpreter::cell_access::CellAccess;

#[derive(Clone, Copy)]
pub(crate) struct Set<C: CellAccess> {
    pub(crate) cell: Cell,
    pub(crate) value: C::Constant,
}

infallible!(Set<C>, |Self { cell, value }, cpu| cpu.set::<C>(cell, value.into()));

#[derive(Clone, Copy)]
pub(crate) struct Add<C: CellAccess> {
    pub(crate) cell: Cell,
    pub(crate) amount: C::Constant,
}

infallible!(Add<C>, |Self { cell, amount }, cpu| {
    cpu.update::<C>(cell, |bits| bits.wrapping_add(amount.into()))
});

#[derive(Clone, Copy)]
pub(crate) struct Assign<C: CellAccess> {
    pub(crate) cell: Cell,
    pub(crate) source: Cell,
    pub(crate) factor: C::Constant,
    pub(crate) amount: C::Constant,
}

infallible!(Assign<C>, |Self { cell, source, factor, amount }, cpu| {
    let scaled = cpu.get::<C>(source).wrapping_mul(factor.into());
    cpu.set::<C>(cell, scaled.wrapping_add(amount.into()))
});

#[derive(Clone, Copy)]
pub(crate) struct AddScaled<C: CellAccess> {
    pub(crate) cell: Cell,
    pub(crate) source: Cell,
    pub(crate) factor: C::Constant,
}

infallible!(AddScaled<C>, |Self { cell, source, factor }, cpu| {
    let scaled = cpu.get::<C>(source).wrapping_mul(factor.into());
    cpu.update::<C>(cell, |bits| bits.wrapping_add(scaled))
});

/// Adds a multiple of the source and then resets it, which is what most multiply loops become.
#[derive(Clone, Copy)]
pub(crate) struct Transfer<C: CellAccess> {
    pub(crate) cell: Cell,
    pub(crate) source: Cell,
    pub(crate) factor: C::Constant,
    pub(crate) reset_to: C::Constant,
}

infallible!(Transfer<C>, |Self { cell, source, factor, reset_to }, cpu| {
    let scaled = cpu.get::<C>(source).wrapping_mul(factor.into());
    cpu.update::<C>(cell, |bits| bits.wrapping_add(scaled));
    cpu.set::<C>(source, reset_to.into())
});

#[derive(Clone, Copy)]
pub(crate) struct AddProduct {
    pub(crate) cell: Cell,
    pub(crate) left: Cell,
    pub(crate) right: Cell,
    pub(crate) factor: u64,
}

infallible!(AddProduct, |Self { cell, left, right, factor }, cpu| {
    let product = cpu.get::<C>(left).wrapping_mul(cpu.get::<C>(right)).wrapping_mul(factor);
    cpu.update::<C>(cell, |bits| bits.wrapping_add(product))
});

#[derive(Clone, Copy)]
pub(crate) struct AddLocated {
    pub(crate) cell: Cell,
    pub(crate) location: u64,
}

infallible!(AddLocated, |Self { cell, location }, cpu| {
    let amount = cpu.get_absolute::<C>(location);
    cpu.update::<C>(cell, |bits| bits.wrapping_add(amount))
});

#[derive(Clone, Copy)]
pub(crate) struct Power {
    pub(crate) cell: Cell,
    pub(crate) exponent: u64,
}

infallible!(Power, |Self { cell, exponent }, cpu| {
    cpu.update::<C>(cell, |bits| power(bits, exponent))
});

#[derive(Clone, Copy)]
pub(crate) struct Load {
    pub(crate) to: Register,
    pub(crate) cell: Cell,
}

infallible!(Load, |Self { to, cell }, cpu| {
    cpu.set_register(to, cpu.cell_type().extend(cpu.get::<C>(cell)))
});

#[derive(Clone, Copy)]
pub(crate) struct Store {
    pub(crate) cell: Cell,
    pub(crate) from: Register,
}

infallible!(Store, |Self { cell, from }, cpu| cpu.set::<C>(cell, cpu.register(from)));

#[derive(Clone, Copy)]
pub(crate) struct AddTimes {
    pub(crate) cell: Cell,
    pub(crate) times: Register,
    pub(crate) amount: u64,
}

infallible!(AddTimes, |Self { cell, times, amount }, cpu| {
    let total = cpu.register(times).wrapping_mul(amount);
    cpu.update::<C>(cell, |bits| bits.wrapping_add(total))
});

#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub(crate) iterations: Register,
    pub(crate) cell: Cell,
    pub(crate) factor: u64,
    pub(crate) amount: u64,
}

infallible!(Limit, |Self { iterations, cell, factor, amount }, cpu| {
    let limit = cpu.wrap::<C>(cpu.get::<C>(cell).wrapping_mul(factor).wrapping_add(amount));
    cpu.set_register(iterations, cpu.register(iterations).min(limit))
});
