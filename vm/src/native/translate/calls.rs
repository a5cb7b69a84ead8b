//! Calls and returns, which are the processor's own.
//!
//! A caller keeps its registers to itself and writes no link. Only if the callee departs for the
//! interpreter does each caller in turn fill in its frame, as if it had been interpreted.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature, Value};
use cranelift_codegen::isa::CallConv;

use super::Translator;
use super::emit::Condition;
use crate::bytecode::{Address, Instruction, Op};
use crate::interpreter::shared::{DEPARTED, Link, Machine, words_cleared};
use crate::native::job::Room;

const WORD_BYTES: usize = size_of::<u64>();

/// That of a [`Routine`](crate::interpreter::shared::Routine).
pub(super) fn routine_signature() -> Signature {
    let mut signature = Signature::new(CallConv::SystemV);
    signature.params = [I64, I64, I64, I64, I32].map(AbiParam::new).into();
    signature.returns = [I64, I64].map(AbiParam::new).into();
    signature
}

impl Translator<'_> {
    /// If the group ends with a call, declines it unless that can be made, and gives the routine.
    pub(super) fn prepare_call(&mut self, members: &[Instruction]) -> Option<Value> {
        let &Instruction::Op(Op::Call { function }) = members.last()? else { return None };
        let fuel = self.builder.use_var(self.fuel);
        let has_fuel = self.compare(fuel, IntCC::SignedGreaterThan, 0);
        self.require(has_fuel);

        let callee_words = words_cleared(self.job.surroundings.registers[function.index()]);
        let words = self.plan.registers + 1 + callee_words;
        let frames_end = self.plus(self.frame, (words * WORD_BYTES) as i64);
        let stack_end = self.load(I64, self.machine, offset_of!(Machine, stack_end));
        self.require(Condition(frames_end, IntCC::UnsignedLessThanOrEqual, stack_end));

        let top = self.builder.ins().get_stack_pointer(I64);
        let floor = self.load(I64, self.machine, offset_of!(Machine, gates.stack_floor));
        self.require(Condition(top, IntCC::UnsignedGreaterThan, floor));

        let slot = self.address(self.job.callees[function.index()].as_ptr().expose_provenance());
        let routine = self.load(I64, slot, 0);
        let is_missing = self.is_zero(routine);
        self.require(is_missing.is(false));
        Some(routine)
    }

    pub(super) fn call(&mut self, routine: Value, next: Address) {
        self.commit_registers();
        let link = Link::new(self.plan.offset(next), self.plan.registers);
        let frame = self.plus(self.frame, (link.frame_words() * WORD_BYTES) as i64);
        let (pointer, fuel) = (self.pointer(), self.builder.use_var(self.fuel));
        let arguments = [self.machine, frame, pointer, self.plus(fuel, -1), self.constant(I32, 0)];
        let signature = self.builder.import_signature(routine_signature());
        let call = self.builder.ins().call_indirect(signature, routine, &arguments);
        let &[fuel, pointer] = self.builder.inst_results(call) else {
            unreachable!("a routine has two results")
        };
        self.builder.def_var(self.fuel, fuel);
        self.builder.def_var(self.pointer, pointer);
        self.facts.room = Room::default();
        self.facts.release_cells();

        let (unwind, onward) = (self.cold_block(), self.builder.create_block());
        let has_departed = self.compare(fuel, IntCC::Equal, DEPARTED);
        let has_departed = self.answer(has_departed);
        self.builder.ins().brif(has_departed, unwind, &[], onward, &[]);
        self.builder.seal_block(unwind);
        self.builder.seal_block(onward);
        self.enter(unwind);
        self.save_registers(next);
        let link = self.word(link.to_bits() as i64);
        let link_at = self.plus(self.frame, (self.plan.registers * WORD_BYTES) as i64);
        self.store(link, link_at, 0);
        self.depart();
        self.enter(onward);
    }

    pub(super) fn finish(&mut self) {
        self.commit_registers();
        let results = [self.builder.use_var(self.fuel), self.pointer()];
        self.builder.ins().return_(&results);
        self.is_open = false;
    }
}
