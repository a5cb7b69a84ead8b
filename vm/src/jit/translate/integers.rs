//! Arithmetic and tests on registers of plain integers.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use crate::bytecode::{Divisor, Register, WeightsId};
use crate::integers::WeightTable;
use crate::jit::helpers;

/// How many bytes of a number are weighed without a helper. An index into a tree has no more.
const WEIGHED_BYTES: u32 = 3;

impl Translator<'_> {
    pub(super) fn linear(&mut self, from: Register, factor: i64, amount: i64) -> Value {
        let from = self.get(from);
        let scaled = self.times(from, factor);
        self.add_in_place(scaled, amount)
    }

    pub(super) fn product(&mut self, left: Value, right: Value) -> Value {
        self.builder.ins().imul(left, right)
    }

    pub(super) fn modulo(&mut self, left: Value, right: Value) -> Value {
        let quotient = self.quotient(left, right);
        let whole = self.product(quotient, right);
        self.builder.ins().isub(left, whole)
    }

    pub(super) fn modulo_by(&mut self, value: Value, divisor: Divisor) -> Value {
        let signed = |this: &mut Self| {
            let quotient = this.quotient_by(value, divisor);
            this.sum(value, quotient, -divisor.get())
        };
        if divisor.shift().is_none() {
            return signed(self);
        }
        let is_natural = self.compare(value, IntCC::SignedGreaterThanOrEqual, 0);
        self.likely(is_natural, |this| this.masked(value, divisor.get() as u64 - 1), signed)
    }

    pub(super) fn truth(&mut self, value: Value) -> Value {
        let is_zero = self.is_zero(value);
        let truth = self.materialize(is_zero.is(false));
        self.resized(truth, I64)
    }

    pub(super) fn less(&mut self, left: Value, right: Value) -> Value {
        let is_less = self.materialize(Condition(left, IntCC::SignedLessThan, right));
        self.resized(is_less, I64)
    }

    pub(super) fn select_by_key(
        &mut self,
        key: Register,
        if_zero: Register,
        otherwise: Register,
    ) -> Value {
        if self.is_path_in_row(key) {
            return self.get(otherwise);
        }
        let [key, if_zero, otherwise] = [key, if_zero, otherwise].map(|it| self.get(it));
        // If the key is the result of a comparison, Cranelift uses that directly.
        self.builder.ins().select(key, otherwise, if_zero)
    }

    pub(super) fn require_bound(&mut self, flag: Register) {
        let is_unbound = self.register_is(flag, 0);
        self.require(is_unbound.is(false));
    }

    fn weight_table(&mut self, weights: WeightsId) -> Value {
        let first = self.job.module.addresses.weight_tables;
        self.address(first + weights.0 as usize * size_of::<WeightTable>())
    }

    pub(super) fn weigh(&mut self, value: Value, weights: WeightsId) -> Value {
        let is_short = self.is_between(value, 0, (1 << (u8::BITS * WEIGHED_BYTES)) - 1);
        let by_helper = |this: &mut Self| {
            let weight_table = this.weight_table(weights);
            this.call_helper(helpers::weigh as _, &[weight_table, value])
        };
        self.likely(is_short, |this| this.weigh_short(value, weights), by_helper)
    }

    pub(super) fn weigh_short(&mut self, value: Value, weights: WeightsId) -> Value {
        let (weight_table, mut sum) = (self.weight_table(weights), self.word(0));
        for index in 0..WEIGHED_BYTES {
            let rest = self.shifted_right(value, index * u8::BITS);
            let byte = self.masked(rest, u8::MAX.into());
            let (slot, row) =
                (self.indexed(weight_table, byte), index as usize * size_of::<[i64; 256]>());
            let weight = self.load(I64, slot, row);
            sum = self.builder.ins().iadd(sum, weight);
        }
        sum
    }

    pub(super) fn register_is(&mut self, register: Register, constant: i64) -> Condition {
        let value = self.get(register);
        self.compare(value, IntCC::Equal, constant)
    }

    /// The magnitudes are needed only if an operand is negative. That path then yields the bound
    /// or one more, so that both paths share one comparison.
    pub(super) fn is_below(&mut self, left: Register, right: Register) -> Condition {
        let (left, right) = (self.get(left), self.get(right));
        let bound = self.plus(right, -1);
        let signs = self.builder.ins().bor(left, bound);
        let are_natural = self.compare(signs, IntCC::SignedGreaterThanOrEqual, 0);
        let signed = |this: &mut Self| {
            let [dividend, divisor] = [left, right].map(|it| this.builder.ins().iabs(it));
            let greatest = this.plus(divisor, -1);
            this.select(Condition(dividend, IntCC::UnsignedLessThanOrEqual, greatest), bound, right)
        };
        let left = self.likely(are_natural, |_| left, signed);
        Condition(left, IntCC::UnsignedLessThanOrEqual, bound)
    }
}
