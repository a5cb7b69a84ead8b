//! The ways in and out of a function's code.
//!
//! Compiled functions share their state registers, so a call only moves the frame. It pushes two
//! words, which keeps the processor's stack aligned for helpers, and writes the frame link as the
//! interpreter would. A function returns with the carry flag set if it has taken a side exit.

use std::mem::offset_of;

use super::assembler::Size::{Dword, Qword};
use super::assembler::{Alu, Condition, Operand, R8, RAX, RCX, RDI, RDX, RSI, RSP};
use super::exits::Stub;
use super::{Compiler, FRAME, FUEL, HIGHEST, LOWEST, MACHINE, POINTER, field};
use crate::bytecode::{FunctionId, Instruction, Op};
use crate::jit::executable::EntryPoints;
use crate::jit::tape::coverage::is_interpreted;
use crate::jit::tape::facts::{End, Facts};
use crate::machine::Machine;
use crate::machine::osr::SIDE_EXIT;
use crate::machine::stack::{FrameLink, words_cleared};

/// A function with more registers is left to the interpreter to call.
const MAX_CLEARED: usize = 64;

fn in_frame(word: usize) -> Operand {
    Operand::Memory(FRAME, (word * size_of::<u64>()) as i32)
}

impl Compiler<'_> {
    /// A [`CompiledFn`](crate::machine::osr::CompiledFn), for which an entry's index is its offset.
    pub(super) fn emit_thunk(&mut self) {
        let (start, saved) =
            (self.asm.label_here(), [POINTER, FUEL, FRAME, MACHINE, LOWEST, HIGHEST]);
        saved.into_iter().for_each(|reg| self.asm.push(reg));
        self.asm.copy(FRAME, RDI);
        self.asm.copy(FUEL, RDX);
        self.asm.copy(MACHINE, R8);
        self.load_end(POINTER, End::Left);
        self.asm.alu(Alu::Add, Qword, POINTER, RSI);
        self.load_bounds();
        self.asm.load(Dword, RCX, RCX);
        self.asm.load_label(RAX, start);
        self.asm.alu(Alu::Add, Qword, RAX, RCX);
        self.asm.call(RAX);

        self.asm.load_constant(RAX, SIDE_EXIT);
        self.asm.load_if(Condition::BELOW.is(false), RAX, FUEL);
        self.asm.copy(RDX, POINTER);
        self.asm.alu(Alu::Sub, Qword, RDX, field(offset_of!(Machine, first_cell)));
        saved.into_iter().rev().for_each(|reg| self.asm.pop(reg));
        self.asm.ret();
    }

    /// Comes after the groups, when it is known what each label assumes.
    pub(super) fn emit_entries(&mut self) -> EntryPoints {
        let mut entries = EntryPoints::default();
        for (index, label) in self.labels.all().iter().enumerate().filter(|(_, it)| it.is_entry) {
            let registers = self.unit.function.registers.len();
            if label.address == 0 && registers <= MAX_CLEARED {
                entries.call = Some(self.asm.position());
                (0..registers).for_each(|word| self.asm.store_constant(Qword, in_frame(word), 0));
                self.load_bounds();
            }
            // An entry that side-exits at once would only cost time.
            if !is_interpreted(&self.instructions[label.address..=label.address]) {
                entries.osr.push((self.unit.handlers[label.address], self.asm.position() as u32));
            }
            self.emit_entry(index);
        }
        entries
    }

    /// Sets `rax` to the address of the callee's word in the call table.
    fn load_call_slot(&mut self, function: FunctionId) -> Operand {
        let slot = self.unit.callees[function.index()].as_ptr().expose_provenance();
        self.asm.load_constant(RAX, slot as i64);
        Operand::Memory(RAX, 0)
    }

    /// If the group ends with a call, side-exits unless there is fuel, room on both stacks, and
    /// code for the callee.
    pub(super) fn guard_call(&mut self, members: &[Instruction]) {
        let Some(&Instruction::Op(Op::Call { function })) = members.last() else { return };
        self.asm.test(Qword, FUEL);
        self.slow_path_if(Condition::GREATER.is(false));

        let callee = words_cleared(self.unit.code.functions[function.index()].registers.len());
        self.asm.load_address(RAX, in_frame(self.unit.function.registers.len() + 1 + callee));
        self.asm.alu(Alu::Cmp, Qword, RAX, field(offset_of!(Machine, stack_end)));
        self.slow_path_if(Condition::ABOVE);
        self.asm.alu(Alu::Cmp, Qword, RSP, field(offset_of!(Machine, jit.stack_floor)));
        self.slow_path_if(Condition::BELOW);

        let slot = self.load_call_slot(function);
        self.asm.alu_constant(Alu::Cmp, Qword, slot, 0);
        self.slow_path_if(Condition::EQUAL);
    }

    pub(super) fn call(&mut self, function: FunctionId) {
        let registers = self.unit.function.registers.len();
        let link = FrameLink::new(self.unit.handlers[self.group.end], registers);
        self.asm.load_constant(RAX, link.to_bits() as i64);
        self.asm.store(Qword, in_frame(registers), RAX);
        self.add_fuel(-1);
        self.asm.push(FRAME);
        self.asm.load_address(FRAME, in_frame(link.frame_words()));
        let slot = self.load_call_slot(function);
        self.asm.call(slot);
        self.asm.pop(FRAME);
        let unwind = self.stub(Stub::Unwind);
        self.asm.jump_if(Condition::BELOW, unwind);
        // The callee may have been compiled with another slack.
        self.load_bounds();
        self.facts = Facts::default();
    }

    pub(super) fn emit_return(&mut self) {
        self.asm.set_carry(false);
        self.asm.ret();
        self.is_reachable = false;
    }
}
