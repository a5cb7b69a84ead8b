//! Asic's small integers, and the lists that are stored. All else escapes to the driver.

use std::ops::ControlFlow::{Break, Continue};

use super::stopping;
use crate::adic::{Operator, Small, Unary, Value};
use crate::bytecode::{Divisor, NumeralId, Register};
use crate::integers::Reciprocal;
use crate::interpreter::cells::Cells;
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Exit, Flow, Leave, Part};
use crate::interpreter::edge::Edge;

/// Declares a part that either gives the bits for `to`, or `None` to escape.
macro_rules! attempts {
    ($(#[$about:meta])* $name:ident { $($field:ident: $kind:ty),* } |$cpu:ident| $bits:expr) => {
        $(#[$about])*
        #[derive(Clone, Copy)]
        pub(crate) struct $name {
            pub(crate) to: Register,
            $(pub(crate) $field: $kind,)*
        }

        impl $name {
            #[inline(always)]
            fn bits(&self, $cpu: &mut Cpu<'_>) -> Option<i64> {
                let Self { $($field,)* .. } = *self;
                $bits
            }
        }

        stopping!($name, |part, cpu| {
            part.bits(cpu).map(|bits| cpu.set_integer(part.to, bits)).ok_or(Exit::Escape)
        });
    };
}

impl Cpu<'_> {
    /// The bits of a small integer are twice its value.
    #[inline(always)]
    fn doubled(&self, register: Register) -> Option<i64> {
        Some(self.integer(register)).filter(|bits| bits & 1 == 0)
    }

    #[inline(always)]
    fn both_doubled(&self, left: Register, right: Register) -> Option<(i64, i64)> {
        Some((self.integer(left), self.integer(right))).filter(|(x, y)| (x | y) & 1 == 0)
    }
}

#[inline(always)]
fn bits(value: Value) -> i64 {
    value.0 as i64
}

attempts! {
    Add { left: Register, right: Register }
    |cpu| cpu.both_doubled(left, right).and_then(|(x, y)| x.checked_add(y))
}

attempts! {
    Subtract { left: Register, right: Register }
    |cpu| cpu.both_doubled(left, right).and_then(|(x, y)| x.checked_sub(y))
}

attempts! {
    Multiply { left: Register, right: Register }
    |cpu| cpu.both_doubled(left, right).and_then(|(x, y)| x.checked_mul(y >> 1))
}

attempts! {
    AddConstant { left: Register, doubled: i64 } |cpu| cpu.doubled(left)?.checked_add(doubled)
}

attempts! {
    Scale { left: Register, factor: i64 } |cpu| cpu.doubled(left)?.checked_mul(factor)
}

attempts! {
    /// Divides by 2^shift. The mask covers the tag, and the bits that would be left over.
    Halve { left: Register, shift: u32, mask: i64 }
    |cpu| (cpu.integer(left) & mask == 0).then(|| cpu.integer(left).wrapping_shr(shift))
}

attempts! {
    /// The remainder by a power of two.
    Mask { left: Register, mask: i64 } |cpu| Some(cpu.doubled(left)? & mask)
}

/// A constant that is no power of two.
#[derive(Clone, Copy)]
pub(crate) struct Constant {
    reciprocal: Reciprocal,
    value: i64,
}

impl Constant {
    pub(crate) fn of(divisor: Divisor) -> Self {
        Self { reciprocal: Reciprocal::of(divisor), value: divisor.get() }
    }

    /// The quotient rounded down, and what is left.
    #[inline(always)]
    fn divide(self, doubled: i64) -> (i64, i64) {
        let quotient = self.reciprocal.times(doubled >> 1);
        let rest = (doubled >> 1) - quotient * self.value;
        (quotient + (rest >> 63), rest + (rest >> 63 & self.value))
    }
}

attempts! {
    DivideBy { left: Register, divisor: Constant, drops_digits: bool }
    |cpu| {
        let (quotient, rest) = divisor.divide(cpu.doubled(left)?);
        (rest == 0 || drops_digits).then_some(2 * quotient)
    }
}

attempts! {
    RemainderBy { left: Register, divisor: Constant }
    |cpu| Some(2 * divisor.divide(cpu.doubled(left)?).1)
}

attempts! {
    Operate { left: Register, operator: Operator, right: Register }
    |cpu| cpu.value(left).small()?.operate(operator, cpu.value(right).small()?).map(Value::of).map(bits)
}

attempts! {
    OperateBy { left: Register, operator: Operator, right: Small }
    |cpu| cpu.value(left).small()?.operate(operator, right).map(Value::of).map(bits)
}

attempts! {
    Apply { unary: Unary, from: Register }
    |cpu| cpu.value(from).small()?.apply(unary).map(Value::of).map(bits)
}

attempts! {
    Numeral { numeral: NumeralId }
    |cpu| cpu.machine.numbers.numerals.get(numeral.0 as usize)?.map(bits)
}

attempts! {
    Length { list: Register } |cpu| Some(cpu.machine.numbers.objects.length(cpu.value(list)))
}

attempts! {
    Item { list: Register, position: Register }
    |cpu| cpu.machine.numbers.objects.stored_item(cpu.value(list), cpu.integer(position)).map(bits)
}

attempts! {
    Append { list: Register, more: Register }
    |cpu| {
        let (list, more) = (cpu.value(list), cpu.value(more));
        cpu.machine.numbers.objects.try_append(list, more).map(bits)
    }
}

attempts! {
    /// A list of one exact number is finished already.
    Finish { list: Register } |cpu| cpu.value(list).is_exact().then(|| cpu.integer(list))
}

#[derive(Clone, Copy)]
pub(crate) struct CheckArgument(pub(crate) Register);

stopping!(CheckArgument, |Self(value), cpu| {
    cpu.value(value).is_exact().then_some(()).ok_or(Exit::Escape)
});

/// Jumps if the answer is `when`, and escapes if there is none.
#[inline(always)]
fn branch<C: Cells>(answer: Option<bool>, when: bool, edge: &Edge, cpu: &mut Cpu<'_>) -> Flow {
    match answer {
        Some(answer) if answer == when => Part::<C>::run(edge, cpu),
        Some(_) => Continue(()),
        None => Break(Leave::For(Exit::Escape)),
    }
}

#[derive(Clone, Copy)]
pub(crate) struct IfSame {
    pub(crate) left: Register,
    pub(crate) right: Register,
    pub(crate) when: bool,
    pub(crate) edge: Edge,
}

impl<C: Cells> Part<C> for IfSame {
    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let (left, right) = (cpu.value(self.left), cpu.value(self.right));
        // One is small and the other is exact, so their bits tell.
        let is_plain = left.0 & right.0 & 1 == 0 && left.is_exact() && right.is_exact();
        let is_plain = (left.0 | right.0) & 1 == 0 || is_plain;
        branch::<C>(is_plain.then_some(left == right), self.when, &self.edge, cpu)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct IfSameAs {
    pub(crate) value: Register,
    pub(crate) when: bool,
    pub(crate) constant: Value,
    pub(crate) edge: Edge,
}

impl<C: Cells> Part<C> for IfSameAs {
    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let value = cpu.value(self.value);
        branch::<C>(value.is_exact().then_some(value == self.constant), self.when, &self.edge, cpu)
    }
}
