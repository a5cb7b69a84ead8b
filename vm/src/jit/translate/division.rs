//! Division. By a constant it is a product, because a divide instruction is slow.

use std::num::NonZeroU64;

use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use crate::bytecode::Divisor;
use crate::integers::Reciprocal;

const SIGN_BIT: u32 = i64::BITS - 1;

impl Translator<'_> {
    /// As [`crate::integers::quotient`].
    pub(super) fn quotient(&mut self, left: Value, right: Value) -> Value {
        // The processor would trap on 0 and may on -1, and for both the product is the answer.
        let is_awkward = self.is_between(right, -1, 0);
        let divide = |this: &mut Self| {
            let narrow = |this: &mut Self, left, right| this.builder.ins().udiv(left, right);
            this.by_width(left, right, narrow, |this| this.builder.ins().sdiv(left, right))
        };
        self.likely(is_awkward.is(false), divide, |this| this.builder.ins().imul(left, right))
    }

    /// For a positive divisor.
    pub(super) fn floored_quotient(&mut self, left: Value, right: Value) -> Value {
        let narrow = |this: &mut Self, left, right| this.builder.ins().udiv(left, right);
        self.by_width(left, right, narrow, |this| {
            this.floor_with(left, |this, natural| this.builder.ins().udiv(natural, right))
        })
    }

    /// For a positive divisor.
    pub(super) fn floored_remainder(&mut self, left: Value, right: Value) -> Value {
        let narrow = |this: &mut Self, left, right| this.builder.ins().urem(left, right);
        self.by_width(left, right, narrow, |this| {
            let rest = this.builder.ins().srem(left, right);
            let sign = this.shifted_right_signed(rest, SIGN_BIT);
            let lift = this.builder.ins().band(sign, right);
            this.builder.ins().iadd(rest, lift)
        })
    }

    /// Many processors divide 32 bits much sooner than 64, so operands that fit go to `narrow`.
    fn by_width(
        &mut self,
        left: Value,
        right: Value,
        narrow: impl FnOnce(&mut Self, Value, Value) -> Value,
        wide: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let both = self.builder.ins().bor(left, right);
        let high_bits = self.shifted_right(both, u32::BITS);
        let are_narrow = self.is_zero(high_bits);
        let narrow = |this: &mut Self| {
            let [left, right] = [left, right].map(|it| this.resized(it, I32));
            let result = narrow(this, left, right);
            this.resized(result, I64)
        };
        self.if_else(are_narrow, narrow, wide)
    }

    /// Rounds toward zero.
    pub(super) fn quotient_by(&mut self, value: Value, divisor: Divisor) -> Value {
        let sign = self.shifted_right_signed(value, SIGN_BIT);
        if let Some(shift) = divisor.shift() {
            let lift = self.shifted_right(sign, u64::BITS - shift);
            let lifted = self.builder.ins().iadd(value, lift);
            return self.shifted_right_signed(lifted, shift);
        }
        let Reciprocal { factor, shift } = Reciprocal::of(divisor);
        // The factor's top bit is set, so with a sign it is 2^64 too small.
        let factor = self.word(factor as i64);
        let short = self.builder.ins().smulhi(value, factor);
        let high_word = self.builder.ins().iadd(short, value);
        let rounded_down = self.shifted_right_signed(high_word, shift);
        self.builder.ins().isub(rounded_down, sign)
    }

    /// Rounds down.
    pub(super) fn floor_by(&mut self, value: Value, divisor: NonZeroU64) -> Value {
        self.floor_with(value, |this, natural| this.natural_by(natural, divisor))
    }

    /// Divides the ones' complement of a negative number in its place, which rounds down.
    fn floor_with(
        &mut self,
        value: Value,
        divide: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        let sign = self.shifted_right_signed(value, SIGN_BIT);
        let natural = self.builder.ins().bxor(value, sign);
        let quotient = divide(self, natural);
        self.builder.ins().bxor(quotient, sign)
    }

    /// For a word that is not negative. The method is that of Granlund and Montgomery, "Division by
    /// invariant integers using multiplication".
    fn natural_by(&mut self, value: Value, divisor: NonZeroU64) -> Value {
        let (shift, divisor) = (divisor.ilog2(), u128::from(divisor.get()));
        if divisor.is_power_of_two() {
            return self.shifted_right(value, shift);
        }
        let factor = self.word((1_u128 << (u64::BITS + shift)).div_ceil(divisor) as i64);
        let high_word = self.builder.ins().umulhi(value, factor);
        self.shifted_right(high_word, shift)
    }
}
