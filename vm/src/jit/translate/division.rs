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
            let both = this.builder.ins().bor(left, right);
            let high_bits = this.shifted_right(both, u32::BITS);
            let are_narrow = this.is_zero(high_bits);
            let narrow = |this: &mut Self| {
                let [left, right] = [left, right].map(|it| this.resized(it, I32));
                let quotient = this.builder.ins().udiv(left, right);
                this.resized(quotient, I64)
            };
            this.if_else(are_narrow, narrow, |this| this.builder.ins().sdiv(left, right))
        };
        self.likely(is_awkward.is(false), divide, |this| this.builder.ins().imul(left, right))
    }

    /// For a positive divisor.
    pub(super) fn floored_remainder(&mut self, left: Value, right: Value) -> Value {
        let both = self.builder.ins().bor(left, right);
        let high_bits = self.shifted_right(both, u32::BITS);
        let are_narrow = self.is_zero(high_bits);
        let narrow = |this: &mut Self| {
            let [left, right] = [left, right].map(|it| this.resized(it, I32));
            let rest = this.builder.ins().urem(left, right);
            this.resized(rest, I64)
        };
        let wide = |this: &mut Self| {
            let rest = this.builder.ins().srem(left, right);
            let sign = this.shifted_right_signed(rest, SIGN_BIT);
            let lift = this.builder.ins().band(sign, right);
            this.builder.ins().iadd(rest, lift)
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

    /// Rounds down. The ones' complement of a negative number is what to divide in its place.
    pub(super) fn floor_by(&mut self, value: Value, divisor: NonZeroU64) -> Value {
        let sign = self.shifted_right_signed(value, SIGN_BIT);
        let magnitude = self.builder.ins().bxor(value, sign);
        let quotient = self.magnitude_by(magnitude, SIGN_BIT, divisor);
        self.builder.ins().bxor(quotient, sign)
    }

    /// For a word without a sign, of which only so many `bits` can be set. The methods are those of
    /// Granlund and Montgomery, "Division by invariant integers using multiplication".
    pub(super) fn magnitude_by(&mut self, value: Value, bits: u32, divisor: NonZeroU64) -> Value {
        let (shift, divisor) = (divisor.ilog2(), u128::from(divisor.get()));
        if divisor.is_power_of_two() {
            return self.shifted_right(value, shift);
        }
        if bits < u64::BITS {
            let shift = (bits + shift + 1).saturating_sub(u64::BITS);
            let factor = self.word((1_u128 << (u64::BITS + shift)).div_ceil(divisor) as i64);
            let high_word = self.builder.ins().umulhi(value, factor);
            return self.shifted_right(high_word, shift);
        }
        // The factor would need 65 bits, so the top one is added in afterwards, without overflow.
        let factor = self.word(((((2 << shift) - divisor) << u64::BITS) / divisor + 1) as i64);
        let high_word = self.builder.ins().umulhi(value, factor);
        let rest = self.builder.ins().isub(value, high_word);
        let half = self.shifted_right(rest, 1);
        let mean = self.builder.ins().iadd(half, high_word);
        self.shifted_right(mean, shift)
    }
}
