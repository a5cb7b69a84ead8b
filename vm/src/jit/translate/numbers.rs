//! Asic's arithmetic and comparisons, specialised by type feedback.
//!
//! An instruction that has met only small integers is guarded on them, and its result is then known
//! to be small. Any other tries small integers, then Gaussian ones if it has met those, and then
//! calls a helper. Neither that call nor a slow operation elsewhere in the loop leaves machine code.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    Block, BlockArg, InstBuilder, InstructionData, Opcode, Value, ValueDef,
};

use super::Translator;
use super::emit::Condition;
use super::small_integers::bits_of;
use crate::adic::{self, Operator, Small, Unary};
use crate::bytecode::{Address, NumeralId, Register};
use crate::jit::feedback::Observed;
use crate::jit::number_helpers::helper_for;
use crate::machine::NumberCall;
use crate::machine::osr::ExitReason;

impl Translator<'_> {
    pub(super) fn constant_word(&self, value: Value) -> Option<i64> {
        let dfg = &self.builder.func.dfg;
        let ValueDef::Result(inst, _) = dfg.value_def(value) else { return None };
        match dfg.insts[inst] {
            InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
            _ => None,
        }
    }

    pub(super) fn constant_number(&self, value: Value) -> Option<adic::Value> {
        self.constant_word(value).map(|bits| adic::Value(bits as u64))
    }

    /// Whether the arithmetic at `address` is compiled for small integers alone.
    pub(super) fn expects_smalls(&self, address: Address) -> bool {
        self.is_speculative() && self.job.feedback.at(address) == Observed::default()
    }

    pub(super) fn is_known_small(&self, register: Register) -> bool {
        self.facts.small.contains(&register) || self.plan.constants[register.index()].is_some()
    }

    /// The condition that they are all small; `None` if that is known.
    pub(super) fn are_small(&mut self, registers: &[Register]) -> Option<Condition> {
        let mut tags = None;
        for (index, &register) in registers.iter().enumerate() {
            if !self.is_known_small(register) && !registers[..index].contains(&register) {
                let value = self.get(register);
                tags = Some(tags.map_or(value, |tags| self.builder.ins().bor(tags, value)));
            }
        }
        tags.map(|tags| self.has_none_of(tags, 1))
    }

    /// The condition that it is an exact number, and so neither a list nor a stream.
    pub(super) fn is_exact(&mut self, value: Value) -> Condition {
        let tag = self.masked(value, 0b11);
        self.compare(tag, IntCC::NotEqual, 0b11)
    }

    pub(super) fn set_small(&mut self, to: Register, value: Value) {
        self.set(to, value);
        self.facts.small.push(to);
    }

    fn set_constant(&mut self, to: Register, number: adic::Value) {
        let value = self.word(number.0 as i64);
        self.set(to, value);
        self.facts.small.extend(number.small().map(|_| to));
    }

    pub(super) fn copy(&mut self, to: Register, from: Register) {
        let value = self.get(from);
        match self.is_known_small(from) {
            true => self.set_small(to, value),
            false => self.set(to, value),
        }
    }

    pub(super) fn load_small(&mut self, to: Register, value: Small) {
        self.set_constant(to, adic::Value::of(value));
    }

    /// Calls the general form of an instruction. It side-exits only to collect, or on an error.
    pub(super) fn call_number(&mut self, call: NumberCall, operands: &[Value]) -> Value {
        self.call_metered(helper_for(call), operands)
    }

    pub(super) fn call_on(&mut self, call: NumberCall, operands: &[Register]) -> Value {
        let operands: Vec<_> = operands.iter().map(|&register| self.get(register)).collect();
        self.call_number(call, &operands)
    }

    /// Likewise, for a test.
    pub(super) fn call_test(&mut self, call: NumberCall, operands: &[Register]) -> Condition {
        let flag = self.call_on(call, operands);
        self.is_zero(flag).is(false)
    }

    pub(super) fn numeral(&mut self, numeral: NumeralId) -> Value {
        let index = self.word(numeral.0.into());
        self.call_number(NumberCall::Numeral(numeral), &[index, index])
    }

    pub(super) fn operate(
        &mut self,
        to: Register,
        left: Register,
        operator: Operator,
        right: Register,
    ) {
        let operands = [self.get(left), self.get(right)];
        self.operate_on(to, &[left, right], operator, operands);
    }

    pub(super) fn operate_by(
        &mut self,
        to: Register,
        left: Register,
        operator: Operator,
        right: Small,
    ) {
        let operands = [self.get(left), self.word(bits_of(right))];
        self.operate_on(to, &[left], operator, operands);
    }

    fn operate_on(
        &mut self,
        to: Register,
        registers: &[Register],
        operator: Operator,
        [left, right]: [Value; 2],
    ) {
        let constants = self.constant_number(left).zip(self.constant_number(right));
        if let Some(result) = constants.and_then(|(left, right)| left.try_operate(operator, right))
        {
            return self.set_constant(to, result);
        }
        let left_width = self.width_of(left, registers.first().copied());
        let right_width = self.width_of(right, registers.get(1).copied());
        if let Some((left_width, right_width)) = left_width.zip(right_width)
            && let Some((result, width)) =
                self.operate_unchecked(operator, [(left, left_width), (right, right_width)])
        {
            return self.set_bounded(to, result, width);
        }
        self.arithmetic(
            to,
            registers,
            (NumberCall::Operate(operator), &[left, right]),
            Some(|this: &mut Self, bail| this.small_operate(left, operator, right, bail)),
            |this, bail| this.gaussian_operate(left, operator, right, bail),
        );
        // A result that is known to be small has come from small operands.
        if operator == Operator::Remainder && self.facts.small.contains(&to) {
            self.facts.widths.extend(right_width.filter(|&it| it < u64::BITS).map(|it| (to, it)));
        }
    }

    pub(super) fn apply(&mut self, to: Register, unary: Unary, register: Register) {
        let from = self.get(register);
        if let Some(result) = self.constant_number(from).and_then(|it| it.try_apply(unary)) {
            return self.set_constant(to, result);
        }
        self.arithmetic(
            to,
            &[register],
            (NumberCall::Apply(unary), &[from]),
            Self::small_apply(unary)
                .map(|apply| move |this: &mut Self, bail| apply(this, from, bail)),
            |this, bail| this.gaussian_apply(unary, from, bail),
        );
    }

    /// Emits the tiers of one operation. Each inline tier is given the block to bail out to.
    fn arithmetic(
        &mut self,
        to: Register,
        registers: &[Register],
        (call, operands): (NumberCall, &[Value]),
        small: Option<impl FnOnce(&mut Self, Block) -> Value>,
        gaussian: impl FnOnce(&mut Self, Block) -> Option<Value>,
    ) {
        // A constant that is not small rules out the first tier.
        let is_possible =
            |it: &Value| self.constant_number(*it).is_none_or(|it| it.small().is_some());
        let small = small.filter(|_| operands.iter().all(is_possible));
        let small = match small {
            Some(small) if self.expects_smalls(self.here) => {
                let bail = self.side_exit(self.here, ExitReason::GuardFailure);
                let result = self.small_tier(registers, small, bail);
                let proven = registers.iter().filter(|it| !self.facts.small.contains(it));
                self.facts.small.extend(proven.collect::<Vec<_>>());
                return self.set_small(to, result);
            }
            small => small,
        };

        let merge = self.builder.create_block();
        if let Some(small) = small {
            let next = self.builder.create_block();
            let result = self.small_tier(registers, small, next);
            self.end_tier(result, merge, next);
        }
        // Generic code is never recompiled, so it cannot wait for feedback.
        if self.job.feedback.at(self.here).gaussians || !self.is_speculative() {
            let next = self.cold_block();
            if let Some(result) = gaussian(self, next) {
                self.end_tier(result, merge, next);
            }
        }
        let result = self.call_number(call, operands);
        self.end_tier(result, merge, merge);
        let result = self.builder.append_block_param(merge, I64);
        self.set(to, result);
    }

    fn small_tier(
        &mut self,
        registers: &[Register],
        small: impl FnOnce(&mut Self, Block) -> Value,
        bail: Block,
    ) -> Value {
        if let Some(are_small) = self.are_small(registers) {
            self.bail_unless(are_small, bail);
        }
        small(self, bail)
    }

    fn end_tier(&mut self, result: Value, merge: Block, next: Block) {
        self.builder.ins().jump(merge, &[BlockArg::Value(result)]);
        self.builder.seal_block(next);
        self.enter(next);
    }

    pub(super) fn are_same(&mut self, left: Register, right: Register) -> Condition {
        let (are_small, operands) =
            (self.are_small(&[left, right]), [self.get(left), self.get(right)]);
        self.equality(are_small, operands)
    }

    pub(super) fn is_same_as(&mut self, value: Register, constant: Small) -> Condition {
        let (is_small, operands) =
            (self.are_small(&[value]), [self.get(value), self.word(bits_of(constant))]);
        self.equality(is_small, operands)
    }

    /// The helper's path yields `right` if they are equal and `right - 1` if not, so that both paths
    /// share one comparison.
    fn equality(&mut self, are_small: Option<Condition>, [left, right]: [Value; 2]) -> Condition {
        let general = |this: &mut Self| {
            let is_equal = this.call_number(NumberCall::Same, &[left, right]);
            let less_one = this.plus(right, -1);
            this.sum(less_one, is_equal, 1)
        };
        let left = are_small.map_or(left, |are_small| self.likely(are_small, |_| left, general));
        Condition(left, IntCC::Equal, right)
    }
}
