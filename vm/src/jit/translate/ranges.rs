//! Range facts for Asic's small integers, which make checks for overflow needless.
//!
//! A range is a *width*: a number of bits that the tagged integer fits, with its sign. Widths start
//! from constants, narrow items and remainders.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use crate::adic::Operator;
use crate::bytecode::Register;

impl Translator<'_> {
    /// The width of `value`, which is a constant or is what `register` holds.
    pub(super) fn width_of(&self, value: Value, register: Option<Register>) -> Option<u32> {
        match self.constant_number(value) {
            Some(number) => {
                let bits = number.small().map(|_| number.0 as i64)?;
                Some(u64::BITS + 1 - (bits ^ (bits >> 63)).leading_zeros())
            }
            None => self.facts.width(register?),
        }
    }

    pub(super) fn set_bounded(&mut self, to: Register, value: Value, width: u32) {
        self.set_small(to, value);
        self.facts.widths.extend((width < u64::BITS).then_some((to, width)));
    }

    /// The result and its width; `None`, with nothing emitted, if it might overflow.
    pub(super) fn operate_unchecked(
        &mut self,
        operator: Operator,
        [(left, left_width), (right, right_width)]: [(Value, u32); 2],
    ) -> Option<(Value, u32)> {
        let (sum_width, product_width) =
            (left_width.max(right_width) + 1, left_width + right_width - 1);
        match operator {
            Operator::Add if sum_width <= u64::BITS => Some((self.sum(left, right, 1), sum_width)),
            Operator::Subtract if sum_width <= u64::BITS => {
                Some((self.sum(left, right, -1), sum_width))
            }
            Operator::Multiply if product_width <= u64::BITS => {
                let product = match self.constant_word(right) {
                    Some(bits) => self.times(left, bits >> 1),
                    None => {
                        let factor = self.shifted_right_signed(right, 1);
                        self.builder.ins().imul(left, factor)
                    }
                };
                Some((product, product_width))
            }
            _ => None,
        }
    }

    /// The condition that a small integer has that width, which must be less than 64.
    pub(super) fn has_width(&mut self, register: Register, width: u32) -> Condition {
        let (value, half) = (self.get(register), 1 << (width - 1));
        self.is_between(value, -half, half - 1)
    }
}
