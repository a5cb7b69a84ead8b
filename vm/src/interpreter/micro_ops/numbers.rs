//! The fast paths for Asic's small integers and stored lists. All else takes the slow path.

use std::ops::ControlFlow::{Break, Continue};

use super::{fallible, micro_op};
use crate::adic::{Operator, Small, Unary, Value};
use crate::bytecode::{Divisor, NumeralId, Register};
use crate::integers::Reciprocal;
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Flow, Next};
use crate::interpreter::edge::Edge;
use crate::machine::Exit;

/// Declares a micro-op that gives the bits for `to`, or `None` to take the slow path.
macro_rules! number_op {
    ($(#[$about:meta])* $name:ident { $($field:ident: $kind:ty),* } |$cpu:ident| $bits:expr) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name {
            pub(crate) to: Register,
            $(pub(crate) $field: $kind,)*
        }

        impl $name {
            #[inline(always)]
            #[allow(unused_unsafe)]
            unsafe fn bits(&self, $cpu: &mut Cpu<'_>) -> Option<i64> {
                let Self { $($field,)* .. } = *self;
                // SAFETY: the caller guarantees the handler contract for these operands.
                unsafe { $bits }
            }
        }

        fallible!($name, |this, cpu| {
            this.bits(cpu).map(|bits| cpu.set_integer(this.to, bits)).ok_or(Exit::SlowPath)
        });
    };
}

/// The bits, if they are those of a small integer. They are then twice its value.
#[inline(always)]
fn small(bits: i64) -> Option<i64> {
    (bits & 1 == 0).then_some(bits)
}

#[inline(always)]
fn both_small(left: i64, right: i64) -> Option<(i64, i64)> {
    ((left | right) & 1 == 0).then_some((left, right))
}

/// `None` if it overflows. In WebAssembly an exact test is a call, so there it is also `None` if
/// it very nearly does.
#[inline(always)]
fn product(left: i64, right: i64) -> Option<i64> {
    const BOUND: f64 = i64::MAX as f64 * (1.0 - 8.0 * f64::EPSILON);
    match cfg!(target_family = "wasm") {
        true => ((left as f64 * right as f64).abs() < BOUND).then_some(left.wrapping_mul(right)),
        false => left.checked_mul(right),
    }
}

#[inline(always)]
fn bits(value: Value) -> i64 {
    value.0 as i64
}

number_op! {
    Add { left: Register, right: Register }
    |cpu| both_small(cpu.integer(left), cpu.integer(right)).and_then(|(x, y)| x.checked_add(y))
}

number_op! {
    Subtract { left: Register, right: Register }
    |cpu| both_small(cpu.integer(left), cpu.integer(right)).and_then(|(x, y)| x.checked_sub(y))
}

number_op! {
    Multiply { left: Register, right: Register }
    |cpu| both_small(cpu.integer(left), cpu.integer(right)).and_then(|(x, y)| product(x, y >> 1))
}

number_op! {
    AddConstant { left: Register, doubled: i64 } |cpu| small(cpu.integer(left))?.checked_add(doubled)
}

number_op! {
    Scale { left: Register, factor: i64 } |cpu| product(small(cpu.integer(left))?, factor)
}

number_op! {
    /// Divides by 2^shift. The mask covers the tag, and the bits that would be left over.
    ShiftDivide { left: Register, shift: u32, mask: i64 }
    |cpu| (cpu.integer(left) & mask == 0).then(|| cpu.integer(left).wrapping_shr(shift))
}

number_op! {
    /// The remainder by a power of two.
    Mask { left: Register, mask: i64 } |cpu| Some(small(cpu.integer(left))? & mask)
}

/// A constant divisor that is not a power of two.
#[derive(Clone, Copy)]
pub(crate) struct ConstantDivisor {
    reciprocal: Reciprocal,
    value: i64,
}

impl ConstantDivisor {
    pub(crate) fn of(divisor: Divisor) -> Self {
        Self { reciprocal: Reciprocal::of(divisor), value: divisor.get() }
    }

    /// The quotient rounded down, and the remainder.
    #[inline(always)]
    fn divide(self, doubled: i64) -> (i64, i64) {
        let quotient = self.reciprocal.times(doubled >> 1);
        let rest = (doubled >> 1) - quotient * self.value;
        (quotient + (rest >> 63), rest + (rest >> 63 & self.value))
    }
}

number_op! {
    DivideBy { left: Register, divisor: ConstantDivisor, rounds_down: bool }
    |cpu| {
        let (quotient, rest) = divisor.divide(small(cpu.integer(left))?);
        (rest == 0 || rounds_down).then_some(2 * quotient)
    }
}

number_op! {
    RemainderBy { left: Register, divisor: ConstantDivisor }
    |cpu| Some(2 * divisor.divide(small(cpu.integer(left))?).1)
}

number_op! {
    Operate { left: Register, operator: Operator, right: Register }
    |cpu| cpu.value(left).small()?.operate(operator, cpu.value(right).small()?).map(Value::of).map(bits)
}

number_op! {
    OperateBy { left: Register, operator: Operator, right: Small }
    |cpu| cpu.value(left).small()?.operate(operator, right).map(Value::of).map(bits)
}

number_op! {
    Apply { unary: Unary, from: Register }
    |cpu| cpu.value(from).small()?.apply(unary).map(Value::of).map(bits)
}

number_op! {
    Numeral { numeral: NumeralId }
    |cpu| cpu.machine.numbers.numerals.get(numeral.0 as usize)?.map(bits)
}

number_op! {
    Length { list: Register } |cpu| Some(cpu.machine.numbers.objects.length(cpu.value(list)))
}

number_op! {
    Item { list: Register, position: Register }
    |cpu| cpu.machine.numbers.objects.stored_item(cpu.value(list), cpu.integer(position)).map(bits)
}

number_op! {
    Append { list: Register, more: Register }
    |cpu| {
        let (list, more) = (cpu.value(list), cpu.value(more));
        cpu.machine.numbers.objects.try_append(list, more).map(bits)
    }
}

number_op! {
    /// A list of one exact number is finished already.
    Finish { list: Register } |cpu| cpu.value(list).is_exact().then(|| cpu.integer(list))
}

#[derive(Clone, Copy)]
pub(crate) struct CheckArgument(pub(crate) Register);

fallible!(CheckArgument, |Self(value), cpu| {
    cpu.value(value).is_exact().then_some(()).ok_or(Exit::SlowPath)
});

/// Takes the edge if the result is `when`, and the slow path if there is none.
#[inline(always)]
fn branch(result: Option<bool>, when: bool, edge: &Edge, cpu: &mut Cpu<'_>) -> Flow {
    match result {
        Some(result) if result == when => edge.take(cpu),
        Some(_) => Continue(()),
        None => Break(Next::Exit(Exit::SlowPath)),
    }
}

#[derive(Clone, Copy)]
pub(crate) struct IfSame {
    pub(crate) left: Register,
    pub(crate) right: Register,
    pub(crate) when: bool,
    pub(crate) edge: Edge,
}

micro_op!(IfSame, |Self { left, right, when, edge }, cpu| {
    let (left, right) = (cpu.value(*left), cpu.value(*right));
    // If one is small and the other is exact, equal values have equal bits.
    let is_mixed = left.0 & right.0 & 1 == 0 && left.is_exact() && right.is_exact();
    let bits_decide = (left.0 | right.0) & 1 == 0 || is_mixed;
    branch(bits_decide.then_some(left == right), *when, edge, cpu)
});

#[derive(Clone, Copy)]
pub(crate) struct IfSameAs {
    pub(crate) value: Register,
    pub(crate) when: bool,
    pub(crate) constant: Value,
    pub(crate) edge: Edge,
}

micro_op!(IfSameAs, |Self { value, when, constant, edge }, cpu| {
    let value = cpu.value(*value);
    branch(value.is_exact().then_some(value == *constant), *when, edge, cpu)
});
