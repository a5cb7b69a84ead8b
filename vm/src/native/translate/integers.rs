//! Arithmetic and tests on registers of plain integers.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use crate::bytecode::{Op, Test, WeightsId};
use crate::integers::Scales;
use crate::native::helpers;

/// How many bytes of a number are weighed without a helper. An index into a tree has no more.
const WEIGHED_BYTES: u32 = 3;

impl Translator<'_> {
    pub(super) fn on_integers(&mut self, op: Op) -> Option<()> {
        let (to, value) = match op {
            Op::Const { to, value } => (to, self.word(value)),
            Op::Select { to, key, if_zero, otherwise } => {
                if self.is_path_in_row(key) {
                    (to, self.get(otherwise))
                } else {
                    let [key, if_zero, otherwise] =
                        [key, if_zero, otherwise].map(|it| self.get(it));
                    let is_zero = self.is_zero(key);
                    (to, self.select(is_zero, if_zero, otherwise))
                }
            }
            Op::Linear { to, from, factor, amount } => {
                let from = self.get(from);
                let scaled = self.times(from, factor);
                (to, self.stepped(scaled, amount))
            }
            Op::Sum { to, left, right, factor } => {
                let (left, right) = (self.get(left), self.get(right));
                (to, self.sum(left, right, factor))
            }
            Op::Product { to, left, right } => {
                let (left, right) = (self.get(left), self.get(right));
                (to, self.builder.ins().imul(left, right))
            }
            Op::Quotient { to, left, right } => {
                let (left, right) = (self.get(left), self.get(right));
                (to, self.quotient(left, right))
            }
            Op::Modulo { to, left, right } => {
                let (left, right) = (self.get(left), self.get(right));
                let quotient = self.quotient(left, right);
                let whole = self.builder.ins().imul(quotient, right);
                (to, self.builder.ins().isub(left, whole))
            }
            Op::QuotientBy { to, from, divisor } => {
                let from = self.get(from);
                (to, self.quotient_by(from, divisor))
            }
            Op::ModuloBy { to, from, divisor } => {
                let from = self.get(from);
                let quotient = self.quotient_by(from, divisor);
                (to, self.sum(from, quotient, -divisor.get()))
            }
            Op::Truth { to, from } => {
                let from = self.get(from);
                let is_zero = self.is_zero(from);
                let truth = self.answer(is_zero.is(false));
                (to, self.resized(truth, I64))
            }
            Op::Require { flag, .. } => {
                let flag = self.get(flag);
                let is_unbound = self.is_zero(flag);
                self.require(is_unbound.is(false));
                return Some(());
            }
            _ => return None,
        };
        self.set(to, value);
        Some(())
    }

    fn scales(&mut self, weights: WeightsId) -> Value {
        let first = self.job.surroundings.addresses.scales;
        self.address(first + weights.0 as usize * size_of::<Scales>())
    }

    pub(super) fn weigh(&mut self, value: Value, weights: WeightsId) -> Value {
        let is_short = self.is_between(value, 0, (1 << (u8::BITS * WEIGHED_BYTES)) - 1);
        let by_helper = |this: &mut Self| {
            let scales = this.scales(weights);
            this.ask(helpers::weigh as _, &[scales, value])
        };
        self.usually(is_short, |this| this.weigh_short(value, weights), by_helper)
    }

    pub(super) fn weigh_short(&mut self, value: Value, weights: WeightsId) -> Value {
        let (scales, mut sum) = (self.scales(weights), self.word(0));
        for place in 0..WEIGHED_BYTES {
            let rest = self.shifted_right(value, place * u8::BITS);
            let byte = self.masked(rest, u8::MAX.into());
            let (slot, scale) =
                (self.indexed(scales, byte), place as usize * size_of::<[i64; 256]>());
            let weight = self.load(I64, slot, scale);
            sum = self.builder.ins().iadd(sum, weight);
        }
        sum
    }

    pub(super) fn test_integers(&mut self, test: Test) -> Condition {
        match test {
            Test::IsZero { value } => {
                let value = self.get(value);
                self.is_zero(value)
            }
            Test::Is { value, constant } => {
                let value = self.get(value);
                self.compare(value, IntCC::Equal, constant)
            }
            Test::Equal { left, right } => Condition(self.get(left), IntCC::Equal, self.get(right)),
            Test::Below { left, right } => {
                let [left, right] = [left, right].map(|register| {
                    let value = self.get(register);
                    self.builder.ins().iabs(value)
                });
                Condition(left, IntCC::UnsignedLessThanOrEqual, self.plus(right, -1))
            }
            Test::BelowBy { value, divisor } => {
                let value = self.get(value);
                self.is_between(value, 1 - divisor.get(), divisor.get() - 1)
            }
            Test::Masked { value, mask } => {
                let value = self.get(value);
                self.has_none_of(value, mask)
            }
            _ => unreachable!("{test} is not about integers"),
        }
    }
}
