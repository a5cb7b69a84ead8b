//! Shorthands for the Cranelift IR that every kind of instruction needs.

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, InstBuilder, MemFlagsData, Signature, Type, Value,
};
use cranelift_codegen::isa::CallConv;

use super::Translator;
use crate::jit::arch::trampoline;
use crate::jit::helpers::helper_slot;
use crate::machine::osr::MAX_HELPER_ARGUMENTS;

/// A comparison that has not been emitted yet, and so can be negated for free.
#[derive(Clone, Copy)]
pub(super) struct Condition(pub(super) Value, pub(super) IntCC, pub(super) Value);

impl Condition {
    pub(super) fn is(self, sense: bool) -> Self {
        let Self(left, relation, right) = self;
        Self(left, if sense { relation } else { relation.complement() }, right)
    }
}

/// The address of a function, with the JIT's calling convention, that takes and gives whole words.
pub(super) type Helper = *const ();

impl Translator<'_> {
    pub(super) fn constant(&mut self, kind: Type, bits: u64) -> Value {
        self.builder.ins().iconst(kind, (bits & u64::MAX >> (64 - kind.bits())) as i64)
    }

    pub(super) fn word(&mut self, value: i64) -> Value {
        self.builder.ins().iconst(I64, value)
    }

    pub(super) fn address(&mut self, address: usize) -> Value {
        self.word(address as i64)
    }

    pub(super) fn kind_of(&self, value: Value) -> Type {
        self.builder.func.dfg.value_type(value)
    }

    /// A constant of the same type as `model`.
    pub(super) fn like(&mut self, model: Value, bits: i64) -> Value {
        self.constant(self.kind_of(model), bits as u64)
    }

    pub(super) fn plus(&mut self, value: Value, amount: i64) -> Value {
        if amount == 0 {
            return value;
        }
        let amount = self.like(value, amount);
        self.builder.ins().iadd(value, amount)
    }

    /// For a sum that replaces its operand. Cranelift would fold a plain one into later
    /// sums and addresses, and so keep the operand alive too.
    pub(super) fn add_in_place(&mut self, value: Value, amount: i64) -> Value {
        if amount == 0 {
            return value;
        }
        let back = self.word(amount.wrapping_neg());
        self.builder.ins().isub(value, back)
    }

    pub(super) fn times(&mut self, value: Value, factor: i64) -> Value {
        match factor {
            1 => value,
            -1 => self.builder.ins().ineg(value),
            2 => self.builder.ins().iadd(value, value),
            3.. if factor.count_ones() == 1 && factor.ilog2() < self.kind_of(value).bits() => {
                let bits = self.word(factor.ilog2().into());
                self.builder.ins().ishl(value, bits)
            }
            _ => {
                let factor = self.like(value, factor);
                self.builder.ins().imul(value, factor)
            }
        }
    }

    /// `left + right * factor`
    pub(super) fn sum(&mut self, left: Value, right: Value, factor: i64) -> Value {
        let scaled = self.times(right, factor.wrapping_abs());
        match factor < 0 {
            true => self.builder.ins().isub(left, scaled),
            false => self.builder.ins().iadd(left, scaled),
        }
    }

    pub(super) fn masked(&mut self, value: Value, mask: u64) -> Value {
        let mask = self.like(value, mask as i64);
        self.builder.ins().band(value, mask)
    }

    /// A logical shift.
    pub(super) fn shifted_right(&mut self, value: Value, bits: u32) -> Value {
        if bits == 0 {
            return value;
        }
        let bits = self.word(bits.into());
        self.builder.ins().ushr(value, bits)
    }

    /// An arithmetic shift.
    pub(super) fn shifted_right_signed(&mut self, value: Value, bits: u32) -> Value {
        let bits = self.word(bits.into());
        self.builder.ins().sshr(value, bits)
    }

    /// Drops high bits, or adds zeros.
    pub(super) fn resized(&mut self, value: Value, kind: Type) -> Value {
        match self.kind_of(value).bits().cmp(&kind.bits()) {
            std::cmp::Ordering::Less => self.builder.ins().uextend(kind, value),
            std::cmp::Ordering::Equal => value,
            std::cmp::Ordering::Greater => self.builder.ins().ireduce(kind, value),
        }
    }

    /// The address of word number `index` after `base`.
    pub(super) fn indexed(&mut self, base: Value, index: Value) -> Value {
        let shift = self.word(size_of::<u64>().ilog2().into());
        let bytes = self.builder.ins().ishl(index, shift);
        self.builder.ins().iadd(base, bytes)
    }

    pub(super) fn load(&mut self, kind: Type, base: Value, offset: usize) -> Value {
        self.builder.ins().load(kind, MemFlagsData::trusted(), base, offset as i32)
    }

    pub(super) fn store(&mut self, value: Value, base: Value, offset: usize) {
        self.builder.ins().store(MemFlagsData::trusted(), value, base, offset as i32);
    }

    pub(super) fn machine(&mut self) -> Value {
        self.address(self.job.module.addresses.machine)
    }

    /// The field of the machine at that offset.
    pub(super) fn load_field(&mut self, kind: Type, offset: usize) -> Value {
        let machine = self.machine();
        self.load(kind, machine, offset)
    }

    pub(super) fn store_field(&mut self, value: Value, offset: usize) {
        let machine = self.machine();
        self.store(value, machine, offset);
    }

    /// The address that is so many words into the frame.
    pub(super) fn in_frame(&mut self, words: usize) -> Value {
        let frame = self.builder.ins().stack_load(I64, I64, self.frame, 0);
        self.plus(frame, (words * size_of::<u64>()) as i64)
    }

    pub(super) fn compare(&mut self, value: Value, relation: IntCC, constant: i64) -> Condition {
        Condition(value, relation, self.like(value, constant))
    }

    pub(super) fn never(&mut self) -> Condition {
        let one = self.word(1);
        self.is_zero(one)
    }

    pub(super) fn is_zero(&mut self, value: Value) -> Condition {
        self.compare(value, IntCC::Equal, 0)
    }

    pub(super) fn has_none_of(&mut self, value: Value, mask: u64) -> Condition {
        let bits = self.masked(value, mask);
        self.is_zero(bits)
    }

    pub(super) fn is_between(&mut self, value: Value, low: i64, high: i64) -> Condition {
        let above_low = self.plus(value, low.wrapping_neg());
        self.compare(above_low, IntCC::UnsignedLessThanOrEqual, high.wrapping_sub(low))
    }

    pub(super) fn materialize(&mut self, Condition(left, relation, right): Condition) -> Value {
        self.builder.ins().icmp(relation, left, right)
    }

    /// With no branch.
    pub(super) fn select(&mut self, condition: Condition, yes: Value, no: Value) -> Value {
        let flag = self.materialize(condition);
        self.builder.ins().select(flag, yes, no)
    }

    /// It is cold if the current block is.
    pub(super) fn new_block(&mut self) -> Block {
        match self.builder.current_block().is_some_and(|it| self.builder.func.layout.is_cold(it)) {
            true => self.cold_block(),
            false => self.builder.create_block(),
        }
    }

    pub(super) fn cold_block(&mut self) -> Block {
        let block = self.builder.create_block();
        self.builder.set_cold_block(block);
        block
    }

    pub(super) fn jump(&mut self, block: Block) {
        self.builder.ins().jump(block, &[]);
        self.is_reachable = false;
    }

    pub(super) fn branch_on(&mut self, condition: Condition, yes: Block, no: Block) {
        let flag = self.materialize(condition);
        self.builder.ins().brif(flag, yes, &[], no, &[]);
        self.is_reachable = false;
    }

    pub(super) fn jump_if(&mut self, condition: Condition, block: Block) {
        let flag = self.materialize(condition);
        self.jump_on_flag(flag, block);
    }

    /// Cranelift lays out a branch's second target next, so the code continues there.
    pub(super) fn jump_on_flag(&mut self, flag: Value, block: Block) {
        let next = self.new_block();
        self.builder.ins().brif(flag, block, &[], next, &[]);
        self.builder.seal_block(next);
        self.enter(next);
    }

    /// The word that `usual` gives if the condition holds, and that `rare` gives if not. Neither
    /// may change the facts.
    pub(super) fn likely(
        &mut self,
        condition: Condition,
        usual: impl FnOnce(&mut Self) -> Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let other = self.cold_block();
        self.diamond(condition, other, usual, rare)
    }

    /// Likewise, where neither is rare.
    pub(super) fn if_else(
        &mut self,
        condition: Condition,
        yes: impl FnOnce(&mut Self) -> Value,
        no: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let other = self.new_block();
        self.diamond(condition, other, yes, no)
    }

    /// The word that `usual` gives, unless it jumps to the block that it is passed, where `rare` does.
    pub(super) fn with_fallback(
        &mut self,
        usual: impl FnOnce(&mut Self, Block) -> Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let other = self.cold_block();
        let value = usual(self, other);
        self.merge(value, other, rare)
    }

    fn diamond(
        &mut self,
        condition: Condition,
        other: Block,
        yes: impl FnOnce(&mut Self) -> Value,
        no: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        self.jump_if(condition.is(false), other);
        let value = yes(self);
        self.merge(value, other, no)
    }

    /// Joins this path, which gives `value`, with one that starts at `other`.
    fn merge(&mut self, value: Value, other: Block, no: impl FnOnce(&mut Self) -> Value) -> Value {
        let merge = self.new_block();
        self.builder.ins().jump(merge, &[BlockArg::Value(value)]);
        self.builder.seal_block(other);
        self.enter(other);
        let value = no(self);
        self.builder.ins().jump(merge, &[BlockArg::Value(value)]);
        let merged = self.builder.append_block_param(merge, I64);
        self.builder.seal_block(merge);
        self.enter(merge);
        merged
    }

    /// Calls one of the [`helpers`](crate::jit::helpers), with the machine before `arguments`.
    pub(super) fn call_helper(&mut self, helper: Helper, arguments: &[Value]) -> Value {
        assert!(arguments.len() <= MAX_HELPER_ARGUMENTS);
        self.record_helper_site();
        let (machine, helper) = (self.machine(), self.address(helper.expose_provenance()));
        for (index, &word) in [helper].iter().chain(arguments).enumerate() {
            self.store(word, machine, helper_slot(index));
        }
        let mut signature = Signature::new(CallConv::PreserveAll);
        signature.params.push(AbiParam::new(I64));
        let signature = self.builder.import_signature(signature);
        let trampoline = self.address((trampoline as Helper).expose_provenance());
        self.builder.ins().call_indirect(signature, trampoline, &[machine]);
        self.load(I64, machine, helper_slot(0))
    }

    /// From the helper that has just returned two words.
    pub(super) fn second_result(&mut self) -> Value {
        self.load_field(I64, helper_slot(1))
    }
}
