//! Inline arithmetic on Asic's small integers, whose bits are twice their value.
//!
//! Each method takes small operands, and jumps to `bail` unless the result is small too. It must
//! succeed wherever the interpreter's handler does, because only a slow path gives type feedback.

use std::num::NonZeroU64;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use crate::adic::{self, Operator, Small, Unary};
use crate::jit::helpers::FAILED;
use crate::jit::number_helpers::small_operator;

/// Powers up to this are inline products.
const MAX_INLINE_EXPONENT: i64 = 5;

pub(super) fn bits_of(small: Small) -> i64 {
    adic::Value::of(small).0 as i64
}

impl Translator<'_> {
    pub(super) fn bail_unless(&mut self, condition: Condition, bail: Block) {
        self.jump_if(condition.is(false), bail);
    }

    pub(super) fn small_operate(
        &mut self,
        left: Value,
        operator: Operator,
        right: Value,
        bail: Block,
    ) -> Value {
        match self.constant_number(right).and_then(adic::Value::small) {
            Some(constant) => self.small_operate_by(left, operator, constant, bail),
            None => self.small_operate_on_registers(left, operator, right, bail),
        }
    }

    fn small_operate_on_registers(
        &mut self,
        left: Value,
        operator: Operator,
        right: Value,
        bail: Block,
    ) -> Value {
        let (result, overflow) = match operator {
            Operator::Add => self.builder.ins().sadd_overflow(left, right),
            Operator::Subtract => self.builder.ins().ssub_overflow(left, right),
            Operator::Multiply => {
                let factor = self.shifted_right_signed(right, 1);
                self.builder.ins().smul_overflow(left, factor)
            }
            Operator::Divide | Operator::Remainder | Operator::FloorDivide => {
                return self.small_divide(left, operator, right, bail);
            }
            Operator::Power | Operator::And | Operator::Or => {
                return self.small_operate_by_helper(left, operator, right, bail);
            }
        };
        self.jump_on_flag(overflow, bail);
        result
    }

    fn small_operate_by_helper(
        &mut self,
        left: Value,
        operator: Operator,
        right: Value,
        bail: Block,
    ) -> Value {
        let result = self.call_helper(small_operator(operator), &[left, right]);
        let is_small = self.compare(result, IntCC::NotEqual, FAILED as i64);
        self.bail_unless(is_small, bail);
        result
    }

    fn small_divide(
        &mut self,
        left: Value,
        operator: Operator,
        right: Value,
        bail: Block,
    ) -> Value {
        let by_helper = |this: &mut Self| this.small_operate_by_helper(left, operator, right, bail);
        let is_positive = self.compare(right, IntCC::SignedGreaterThan, 0);
        let divide = |this: &mut Self| {
            if operator == Operator::Remainder {
                return this.floored_remainder(left, right);
            }
            if operator == Operator::FloorDivide {
                let quotient = this.floored_quotient(left, right);
                return this.times(quotient, 2);
            }
            let quotient = this.quotient(left, right);
            let whole = this.product(quotient, right);
            let is_whole = Condition(whole, IntCC::Equal, left);
            this.likely(is_whole, |this| this.times(quotient, 2), by_helper)
        };
        self.likely(is_positive, divide, by_helper)
    }

    fn small_operate_by(
        &mut self,
        left: Value,
        operator: Operator,
        right: Small,
        bail: Block,
    ) -> Value {
        let (value, bits) = (right.get(), bits_of(right));
        let shift = (value > 0 && value.count_ones() == 1).then(|| value.trailing_zeros());
        let positive = u64::try_from(bits).ok().and_then(NonZeroU64::new);
        match (operator, shift) {
            (Operator::Add, _) => self.small_add_constant(left, bits, bail),
            (Operator::Subtract, _) if bits != i64::MIN => {
                self.small_add_constant(left, -bits, bail)
            }
            (Operator::Multiply, _) if value > 0 => {
                let fits = self.is_between(left, i64::MIN / value, i64::MAX / value);
                self.bail_unless(fits, bail);
                self.times(left, value)
            }
            (Operator::Power, _) if (1..=MAX_INLINE_EXPONENT).contains(&value) => (1..value)
                .fold(left, |power, _| {
                    self.small_operate_on_registers(power, Operator::Multiply, left, bail)
                }),
            (Operator::Remainder, Some(_)) => self.masked(left, bits as u64 - 1),
            (Operator::Divide, Some(shift)) => {
                let is_whole = self.has_none_of(left, bits as u64 - 1);
                self.bail_unless(is_whole, bail);
                self.shifted_right_signed(left, shift)
            }
            (Operator::FloorDivide, Some(shift)) => {
                let shifted = self.shifted_right_signed(left, shift);
                self.masked(shifted, !1)
            }
            (Operator::FloorDivide, None) if let Some(divisor) = positive => {
                let quotient = self.floor_by(left, divisor);
                self.times(quotient, 2)
            }
            (Operator::Divide | Operator::Remainder, None) if let Some(divisor) = positive => {
                let quotient = self.floor_by(left, divisor);
                let rest = self.sum(left, quotient, -bits);
                if operator == Operator::Remainder {
                    return rest;
                }
                if !right.is_power_of_five() {
                    let is_whole = self.is_zero(rest);
                    self.bail_unless(is_whole, bail);
                }
                self.times(quotient, 2)
            }
            _ => {
                let right = self.word(bits);
                self.small_operate_on_registers(left, operator, right, bail)
            }
        }
    }

    fn small_add_constant(&mut self, left: Value, amount: i64, bail: Block) -> Value {
        let fits = match amount < 0 {
            true => self.compare(left, IntCC::SignedGreaterThanOrEqual, i64::MIN - amount),
            false => self.compare(left, IntCC::SignedLessThanOrEqual, i64::MAX - amount),
        };
        self.bail_unless(fits, bail);
        self.add_in_place(left, amount)
    }

    /// `None` if the result is almost never small.
    pub(super) fn small_apply(unary: Unary) -> Option<fn(&mut Self, Value, Block) -> Value> {
        Some(match unary {
            Unary::Negate => |this, from, bail| {
                let zero = this.word(0);
                this.small_operate_on_registers(zero, Operator::Subtract, from, bail)
            },
            Unary::ComplexAbsolute => |this, from, bail| {
                let fits = this.compare(from, IntCC::NotEqual, i64::MIN);
                this.bail_unless(fits, bail);
                this.builder.ins().iabs(from)
            },
            Unary::AdicAbsolute => |this, from, bail| {
                let five = Small::new(5).expect("it is small");
                let last_digit = this.small_operate_by(from, Operator::Remainder, five, bail);
                let truth = this.truth(last_digit);
                this.times(truth, 2)
            },
            Unary::TimesI | Unary::TimesE | Unary::TimesPi => return None,
        })
    }
}
