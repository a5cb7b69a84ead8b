//! Asic's small integers, whose bits are twice their value, and the lists that are stored.

use std::mem::offset_of;
use std::num::NonZeroU64;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use crate::adic::{self, Mark, Operator, Small, Unary};
use crate::bytecode::{Op, Register};
use crate::interpreter::shared::Machine;
use crate::native::helpers::{self, OPERATORS, RecentList, RecentLists, UNARIES};

fn bits_of(small: Small) -> i64 {
    adic::Value::of(small).0 as i64
}

impl Translator<'_> {
    pub(super) fn on_numbers(&mut self, op: Op) -> Option<()> {
        let (to, value, is_small) = match op {
            Op::Clear { to } => (to, self.word(0), false),
            Op::Copy { to, from } => (to, self.get(from), self.facts.small.contains(&from)),
            Op::Small { to, value } => (to, self.word(bits_of(value)), true),
            Op::Begin { to } => (to, self.word(adic::Value::NOTHING.0 as i64), false),
            Op::Numeral { to, numeral } => {
                let index = self.word(numeral.0.into());
                (to, self.attempt(helpers::numeral as _, &[index]), false)
            }
            Op::Operate { to, left, operator, right } => {
                let [left, right] = self.smalls([left, right]);
                (to, self.operate(left, operator, right), true)
            }
            Op::OperateBy { to, left, operator, right } => {
                let [left] = self.smalls([left]);
                (to, self.operate_by(left, operator, right), true)
            }
            Op::Apply { to, unary, from } => {
                let [from] = self.smalls([from]);
                (to, self.apply(unary, from), true)
            }
            Op::Length { to, list } => (to, self.length(list), false),
            Op::Item { to, list, position } => (to, self.item(list, position), false),
            Op::Append { to, list, more } => {
                let arguments = [list, more].map(|it| self.get(it));
                (to, self.attempt(helpers::append as _, &arguments), false)
            }
            Op::Mark { to, list, mark: Mark::Finish } => (to, self.exact(list), false),
            Op::CheckArgument { value } => {
                self.exact(value);
                return Some(());
            }
            _ => return None,
        };
        self.set(to, value);
        self.facts.small.extend(is_small.then_some(to));
        Some(())
    }

    /// `None` if it is known that they are.
    pub(super) fn are_small(&mut self, registers: &[Register]) -> Option<Condition> {
        let mut tags = None;
        for &register in registers {
            if !self.facts.small.contains(&register) {
                self.facts.small.push(register);
                let value = self.get(register);
                tags = Some(tags.map_or(value, |tags| self.builder.ins().bor(tags, value)));
            }
        }
        tags.map(|tags| self.has_none_of(tags, 1))
    }

    /// Their bits. It declines unless they are all small.
    fn smalls<const COUNT: usize>(&mut self, registers: [Register; COUNT]) -> [Value; COUNT] {
        if let Some(are_small) = self.are_small(&registers) {
            self.require(are_small);
        }
        registers.map(|register| self.get(register))
    }

    fn exact(&mut self, register: Register) -> Value {
        let value = self.get(register);
        if !self.facts.small.contains(&register) {
            let tag = self.masked(value, 0b11);
            let is_exact = self.compare(tag, IntCC::NotEqual, 0b11);
            self.require(is_exact);
        }
        value
    }

    pub(super) fn are_same(&mut self, left: Register, right: Register) -> Condition {
        let [left, right] = self.smalls([left, right]);
        Condition(left, IntCC::Equal, right)
    }

    pub(super) fn is_same_as(&mut self, value: Register, constant: Small) -> Condition {
        let [value] = self.smalls([value]);
        self.compare(value, IntCC::Equal, bits_of(constant))
    }

    fn unless_overflow(&mut self, (result, overflow): (Value, Value)) -> Value {
        let fits = self.is_zero(overflow);
        self.require(fits);
        result
    }

    fn operate(&mut self, left: Value, operator: Operator, right: Value) -> Value {
        let outcome = match operator {
            Operator::Add => self.builder.ins().sadd_overflow(left, right),
            Operator::Subtract => self.builder.ins().ssub_overflow(left, right),
            Operator::Multiply => {
                let factor = self.halved(right, 1);
                self.builder.ins().smul_overflow(left, factor)
            }
            Operator::Divide | Operator::Remainder => {
                return self.divide_small(left, operator, right);
            }
            _ => return self.operate_by_helper(left, operator, right),
        };
        self.unless_overflow(outcome)
    }

    fn operate_by_helper(&mut self, left: Value, operator: Operator, right: Value) -> Value {
        let index =
            OPERATORS.iter().position(|&it| it == operator).expect("the helper does the rest");
        let index = self.word(index as i64);
        self.attempt(helpers::operate as _, &[index, left, right])
    }

    fn divide_small(&mut self, left: Value, operator: Operator, right: Value) -> Value {
        let by_helper = |this: &mut Self| this.operate_by_helper(left, operator, right);
        let is_positive = self.compare(right, IntCC::SignedGreaterThan, 0);
        let divide = |this: &mut Self| {
            let quotient = this.quotient(left, right);
            let whole = this.builder.ins().imul(quotient, right);
            let rest = this.builder.ins().isub(left, whole);
            if operator == Operator::Remainder {
                return this.not_negative(rest, right);
            }
            let is_whole = this.is_zero(rest);
            this.usually(is_whole, |this| this.times(quotient, 2), by_helper)
        };
        self.usually(is_positive, divide, by_helper)
    }

    /// Turns what rounding toward zero leaves over into what rounding down does.
    fn not_negative(&mut self, rest: Value, divisor: Value) -> Value {
        let sign = self.halved(rest, i64::BITS - 1);
        let lift = self.builder.ins().band(sign, divisor);
        self.builder.ins().iadd(rest, lift)
    }

    fn operate_by(&mut self, left: Value, operator: Operator, right: Small) -> Value {
        let (value, bits) = (right.get(), bits_of(right));
        let shift = (value > 0 && value.count_ones() == 1).then(|| value.trailing_zeros());
        let (right_bits, positive) =
            (self.word(bits), u64::try_from(bits).ok().and_then(NonZeroU64::new));
        match (operator, shift) {
            (Operator::Add, _) => self.add_constant(left, bits),
            (Operator::Subtract, _) if bits != i64::MIN => self.add_constant(left, -bits),
            (Operator::Multiply, _) if value > 0 => {
                let fits = self.is_between(left, i64::MIN / value, i64::MAX / value);
                self.require(fits);
                self.times(left, value)
            }
            (Operator::Remainder, Some(_)) => self.masked(left, bits as u64 - 1),
            (Operator::Divide, Some(shift)) => {
                let is_whole = self.has_none_of(left, bits as u64 - 1);
                self.require(is_whole);
                self.halved(left, shift)
            }
            (Operator::Divide | Operator::Remainder, None) if let Some(divisor) = positive => {
                let quotient = self.floor_by(left, divisor);
                let rest = self.sum(left, quotient, -bits);
                if operator == Operator::Remainder {
                    return rest;
                }
                if !right.is_power_of_five() {
                    let is_whole = self.is_zero(rest);
                    self.require(is_whole);
                }
                self.times(quotient, 2)
            }
            _ => self.operate(left, operator, right_bits),
        }
    }

    fn add_constant(&mut self, left: Value, amount: i64) -> Value {
        let fits = match amount < 0 {
            true => self.compare(left, IntCC::SignedGreaterThanOrEqual, i64::MIN - amount),
            false => self.compare(left, IntCC::SignedLessThanOrEqual, i64::MAX - amount),
        };
        self.require(fits);
        self.stepped(left, amount)
    }

    fn apply(&mut self, unary: Unary, from: Value) -> Value {
        if unary == Unary::Negate {
            let zero = self.word(0);
            return self.operate(zero, Operator::Subtract, from);
        }
        let index = UNARIES.iter().position(|&it| it == unary).unwrap_or(UNARIES.len());
        let index = self.word(index as i64);
        self.attempt(helpers::apply as _, &[index, from])
    }

    /// The number and the address of the slot for a register, and the length that it has for the
    /// register's list. That is 0 if the slot is about another.
    fn recent(&mut self, list: Register) -> (usize, Value, Value) {
        let slot = list.index() % RecentLists::SLOTS;
        let first = self.job.surroundings.addresses.machine + offset_of!(Machine, recent_lists);
        let at = self.address(first + slot * size_of::<RecentList>());
        let noted = self.load(I64, at, offset_of!(RecentList, list));
        let length = self.load(I64, at, offset_of!(RecentList, length));
        let (is_same, zero) = (Condition(noted, IntCC::Equal, self.get(list)), self.word(0));
        (slot, at, self.select(is_same, length, zero))
    }

    fn length(&mut self, list: Register) -> Value {
        let ((_, _, length), list) = (self.recent(list), self.get(list));
        let is_unknown = self.is_zero(length);
        self.usually(
            is_unknown.is(false),
            |_| length,
            |this| this.ask(helpers::length as _, &[list]),
        )
    }

    fn item(&mut self, list: Register, position: Register) -> Value {
        let (slot, at, length) = self.recent(list);
        let (list, position) = (self.get(list), self.get(position));
        let stored = |this: &mut Self| {
            let items = this.load(I64, at, offset_of!(RecentList, items));
            let place = this.indexed(items, position);
            this.load(I64, place, 0)
        };
        let by_helper = |this: &mut Self| {
            let slot = this.word(slot as i64);
            this.attempt(helpers::item as _, &[list, position, slot])
        };
        self.usually(Condition(position, IntCC::UnsignedLessThan, length), stored, by_helper)
    }
}
