//! Asic's small integers, whose bits are twice their value, and the lists that are stored.

use std::mem::offset_of;
use std::num::NonZeroU64;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use crate::adic::{self, Operator, Small, Unary};
use crate::bytecode::{NumeralId, Register};
use crate::jit::helpers::{self, OPERATORS, UNARIES};
use crate::machine::Machine;
use crate::machine::list_cache::{CachedList, ListCache};

fn bits_of(small: Small) -> i64 {
    adic::Value::of(small).0 as i64
}

impl Translator<'_> {
    fn set_small(&mut self, to: Register, value: Value) {
        self.set(to, value);
        self.facts.small.push(to);
    }

    pub(super) fn copy(&mut self, to: Register, from: Register) {
        let value = self.get(from);
        match self.facts.small.contains(&from) {
            true => self.set_small(to, value),
            false => self.set(to, value),
        }
    }

    pub(super) fn load_small(&mut self, to: Register, value: Small) {
        let value = self.word(bits_of(value));
        self.set_small(to, value);
    }

    pub(super) fn numeral(&mut self, numeral: NumeralId) -> Value {
        let index = self.word(numeral.0.into());
        self.call_fallible_helper(helpers::numeral as _, &[index])
    }

    pub(super) fn operate(
        &mut self,
        to: Register,
        left: Register,
        operator: Operator,
        right: Register,
    ) {
        let [left, right] = self.smalls([left, right]);
        let value = self.small_operate(left, operator, right);
        self.set_small(to, value);
    }

    pub(super) fn operate_by(
        &mut self,
        to: Register,
        left: Register,
        operator: Operator,
        right: Small,
    ) {
        let [left] = self.smalls([left]);
        let value = self.small_operate_by(left, operator, right);
        self.set_small(to, value);
    }

    pub(super) fn apply(&mut self, to: Register, unary: Unary, from: Register) {
        let [from] = self.smalls([from]);
        let value = self.small_apply(unary, from);
        self.set_small(to, value);
    }

    pub(super) fn append(&mut self, list: Value, more: Value) -> Value {
        self.call_fallible_helper(helpers::append as _, &[list, more])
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

    /// Their bits. It side-exits unless they are all small.
    fn smalls<const COUNT: usize>(&mut self, registers: [Register; COUNT]) -> [Value; COUNT] {
        if let Some(are_small) = self.are_small(&registers) {
            self.require(are_small);
        }
        registers.map(|register| self.get(register))
    }

    pub(super) fn exact(&mut self, register: Register) -> Value {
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

    fn small_operate(&mut self, left: Value, operator: Operator, right: Value) -> Value {
        let outcome = match operator {
            Operator::Add => self.builder.ins().sadd_overflow(left, right),
            Operator::Subtract => self.builder.ins().ssub_overflow(left, right),
            Operator::Multiply => {
                let factor = self.shifted_right_signed(right, 1);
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
        self.call_fallible_helper(helpers::operate as _, &[index, left, right])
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
            this.likely(is_whole, |this| this.times(quotient, 2), by_helper)
        };
        self.likely(is_positive, divide, by_helper)
    }

    /// Turns what rounding toward zero leaves over into what rounding down does.
    fn not_negative(&mut self, rest: Value, divisor: Value) -> Value {
        let sign = self.shifted_right_signed(rest, i64::BITS - 1);
        let lift = self.builder.ins().band(sign, divisor);
        self.builder.ins().iadd(rest, lift)
    }

    fn small_operate_by(&mut self, left: Value, operator: Operator, right: Small) -> Value {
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
                self.shifted_right_signed(left, shift)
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
            _ => self.small_operate(left, operator, right_bits),
        }
    }

    fn add_constant(&mut self, left: Value, amount: i64) -> Value {
        let fits = match amount < 0 {
            true => self.compare(left, IntCC::SignedGreaterThanOrEqual, i64::MIN - amount),
            false => self.compare(left, IntCC::SignedLessThanOrEqual, i64::MAX - amount),
        };
        self.require(fits);
        self.add_in_place(left, amount)
    }

    fn small_apply(&mut self, unary: Unary, from: Value) -> Value {
        if unary == Unary::Negate {
            let zero = self.word(0);
            return self.small_operate(zero, Operator::Subtract, from);
        }
        let index = UNARIES.iter().position(|&it| it == unary).unwrap_or(UNARIES.len());
        let index = self.word(index as i64);
        self.call_fallible_helper(helpers::apply as _, &[index, from])
    }

    /// The number and the address of the slot for a register, and the length that it has for the
    /// register's list. That is 0 if the slot is about another.
    fn cache_slot(&mut self, list: Register) -> (usize, Value, Value) {
        let slot = list.index() % ListCache::SLOTS;
        let first = self.job.module.addresses.machine + offset_of!(Machine, list_cache);
        let at = self.address(first + slot * size_of::<CachedList>());
        let noted = self.load(I64, at, offset_of!(CachedList, list));
        let length = self.load(I64, at, offset_of!(CachedList, length));
        let (is_same, zero) = (Condition(noted, IntCC::Equal, self.get(list)), self.word(0));
        (slot, at, self.select(is_same, length, zero))
    }

    pub(super) fn length(&mut self, list: Register) -> Value {
        let ((_, _, length), list) = (self.cache_slot(list), self.get(list));
        let is_unknown = self.is_zero(length);
        self.likely(
            is_unknown.is(false),
            |_| length,
            |this| this.call_helper(helpers::length as _, &[list]),
        )
    }

    pub(super) fn item(&mut self, list: Register, position: Register) -> Value {
        let (slot, at, length) = self.cache_slot(list);
        let (list, position) = (self.get(list), self.get(position));
        let stored = |this: &mut Self| {
            let items = this.load(I64, at, offset_of!(CachedList, items));
            let address = this.indexed(items, position);
            this.load(I64, address, 0)
        };
        let by_helper = |this: &mut Self| {
            let slot = this.word(slot as i64);
            this.call_fallible_helper(helpers::item as _, &[list, position, slot])
        };
        self.likely(Condition(position, IntCC::UnsignedLessThan, length), stored, by_helper)
    }
}
