//! Inline arithmetic on immediate Gaussian integers, for the instructions that have met them.
//!
//! An operand may also be a small integer, if it would fit a part. Parts have 30 bits, so no sum
//! or product overflows a word, and only the result needs a check.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use crate::adic::{self, Operator, Unary};

const PART_BITS: u32 = adic::Value::PART_BITS;
const HIGH_PART: u32 = adic::Value::TAG_BITS + PART_BITS;
const MAX_PART: i64 = (1 << (PART_BITS - 1)) - 1;

/// A part of a Gaussian integer; `None` if it is known to be zero.
type Part = Option<Value>;

impl Translator<'_> {
    /// `None`, with nothing emitted, if the operator has no inline form.
    pub(super) fn gaussian_operate(
        &mut self,
        left: Value,
        operator: Operator,
        right: Value,
        bail: Block,
    ) -> Option<Value> {
        if !matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply) {
            return None;
        }
        let ([a, b], [c, d]) = (self.unpack(left, bail), self.unpack(right, bail));
        let parts = match operator {
            Operator::Multiply => {
                let [ac, bd, ad, bc] =
                    [(a, c), (b, d), (a, d), (b, c)].map(|(x, y)| self.part_product(x, y));
                [self.part_sum(ac, bd, -1), self.part_sum(ad, bc, 1)]
            }
            _ => {
                let sign = if operator == Operator::Add { 1 } else { -1 };
                [self.part_sum(a, c, sign), self.part_sum(b, d, sign)]
            }
        };
        Some(self.pack(parts, bail))
    }

    /// Likewise.
    pub(super) fn gaussian_apply(
        &mut self,
        unary: Unary,
        from: Value,
        bail: Block,
    ) -> Option<Value> {
        if !matches!(unary, Unary::Negate | Unary::TimesI | Unary::ComplexAbsolute) {
            return None;
        }
        let [a, b] = self.unpack(from, bail);
        let parts = match unary {
            Unary::Negate => [self.part_sum(None, a, -1), self.part_sum(None, b, -1)],
            Unary::TimesI => [self.part_sum(None, b, -1), a],
            _ => return Some(self.magnitude(a, b)),
        };
        Some(self.pack(parts, bail))
    }

    fn magnitude(&mut self, real: Part, imaginary: Part) -> Value {
        let [first, second] = [real, imaginary].map(|part| self.part_product(part, part));
        let norm = self.part_sum(first, second, 1).unwrap_or_else(|| self.word(0));
        let float = self.builder.ins().fcvt_from_sint(F64, norm);
        let root = self.builder.ins().sqrt(float);
        let root = self.builder.ins().fcvt_to_sint_sat(I64, root);
        // Just below a large square, rounding makes the root one too large.
        let square = self.product(root, root);
        let excess = self.materialize(Condition(square, IntCC::SignedGreaterThan, norm));
        let excess = self.resized(excess, I64);
        let root = self.sum(root, excess, -1);
        self.times(root, 2)
    }

    fn part_product(&mut self, left: Part, right: Part) -> Part {
        let (left, right) = (left?, right?);
        Some(match self.constant_word(right) {
            Some(factor) => self.times(left, factor),
            None => self.product(left, right),
        })
    }

    fn part_sum(&mut self, left: Part, right: Part, sign: i64) -> Part {
        match (left, right) {
            (Some(left), Some(right)) => Some(self.sum(left, right, sign)),
            (None, Some(right)) => Some(self.times(right, sign)),
            (left, None) => left,
        }
    }

    fn unpack(&mut self, number: Value, bail: Block) -> [Part; 2] {
        let constant = self.constant_number(number).and_then(adic::Value::gaussian_parts);
        if let Some(parts) = constant.filter(|parts| parts[0].abs() <= MAX_PART) {
            return parts.map(|part| (part != 0).then(|| self.word(part)));
        }
        let (is_real, merge) = (self.builder.create_block(), self.builder.create_block());
        let tag = self.masked(number, adic::Value::TAG_MASK);
        let is_gaussian = self.compare(tag, IntCC::Equal, adic::Value::GAUSSIAN_TAG as i64);
        self.bail_unless(is_gaussian, is_real);
        let raised = self.times(number, 1 << PART_BITS);
        let parts = [raised, number].map(|it| self.shifted_right_signed(it, HIGH_PART));
        self.builder.ins().jump(merge, &parts.map(BlockArg::Value));

        self.builder.seal_block(is_real);
        self.enter(is_real);
        // One test covers the tag and the range.
        let biased = self.plus(number, 1 << PART_BITS);
        let fits = self.has_none_of(biased, !((2 << PART_BITS) - 2));
        self.bail_unless(fits, bail);
        let parts = [self.shifted_right_signed(number, 1), self.word(0)];
        self.builder.ins().jump(merge, &parts.map(BlockArg::Value));

        let parts = [(); 2].map(|()| Some(self.builder.append_block_param(merge, I64)));
        self.builder.seal_block(merge);
        self.enter(merge);
        parts
    }

    fn pack(&mut self, parts: [Part; 2], bail: Block) -> Value {
        let [real, imaginary] = parts.map(|part| part.unwrap_or_else(|| self.word(0)));
        let is_real = self.is_zero(imaginary);
        let gaussian = |this: &mut Self| {
            let [low, high] = [real, imaginary].map(|part| this.plus(part, MAX_PART + 1));
            let both = this.builder.ins().bor(low, high);
            let fits = this.compare(both, IntCC::UnsignedLessThan, 1 << PART_BITS);
            this.bail_unless(fits, bail);
            let low = this.masked(real, (1 << PART_BITS) - 1);
            let low = this.times(low, 1 << adic::Value::TAG_BITS);
            let untagged = this.sum(low, imaginary, 1 << HIGH_PART);
            this.plus(untagged, adic::Value::GAUSSIAN_TAG as i64)
        };
        self.if_else(is_real.is(false), gaussian, |this| this.times(real, 2))
    }
}
