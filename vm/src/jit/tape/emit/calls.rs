//! The ways in and out of a function's code.
//!
//! Compiled functions share their state registers, so a call only moves the frame, and writes the
//! frame link as the interpreter would.

use std::mem::offset_of;

use super::exits::Stub;
use super::{Compiler, field};
use crate::bytecode::{FunctionId, Instruction, Op};
use crate::jit::executable::EntryPoints;
use crate::jit::tape::coverage::is_interpreted;
use crate::jit::tape::facts::{End, Facts};
use crate::jit::tape::masm::Size::Qword;
use crate::jit::tape::masm::{ARGUMENTS, Alu, Condition, FRAME, FUEL, MACHINE};
use crate::jit::tape::masm::{MacroAssembler, Memory, POINTER, RESULTS, T0, T2};
use crate::machine::Machine;
use crate::machine::osr::SIDE_EXIT;
use crate::machine::stack::{FrameLink, words_cleared};

/// A function with more registers is left to the interpreter to call.
const MAX_CLEARED: usize = 64;

fn in_frame(word: usize) -> Memory {
    Memory(FRAME, (word * size_of::<u64>()) as i32)
}

impl Compiler<'_> {
    /// A [`CompiledFn`](crate::machine::osr::CompiledFn), for which an entry's index is its offset.
    pub(super) fn emit_thunk(&mut self) {
        let ([frame, offset, fuel, entry, machine, _], [fuel_left, pointer]) = (ARGUMENTS, RESULTS);
        let start = self.asm.label_here();
        self.asm.prologue();
        self.asm.copy(FRAME, frame);
        self.asm.copy(FUEL, fuel);
        self.asm.copy(MACHINE, machine);
        self.load_end(POINTER, End::Left);
        self.asm.alu(Alu::Add, Qword, POINTER, offset);
        debug_assert_ne!(entry, T2, "loading the bounds may change it");
        self.load_bounds();
        let has_exited = self.asm.call_entry(start, entry);

        self.asm.load_constant(fuel_left, SIDE_EXIT);
        self.asm.copy_if(has_exited.is(false), fuel_left, FUEL);
        self.asm.copy(pointer, POINTER);
        self.asm.alu(Alu::Sub, Qword, pointer, field(offset_of!(Machine, first_cell)));
        self.asm.epilogue();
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

    /// The address of the callee's word in the call table.
    fn call_slot(&self, function: FunctionId) -> usize {
        self.unit.callees[function.index()].as_ptr().expose_provenance()
    }

    /// If the group ends with a call, side-exits unless there is fuel, room on both stacks, and
    /// code for the callee.
    pub(super) fn guard_call(&mut self, members: &[Instruction]) {
        let Some(&Instruction::Op(Op::Call { function })) = members.last() else { return };
        self.asm.test(Qword, FUEL);
        self.slow_path_if(Condition::GREATER.is(false));

        let callee = words_cleared(self.unit.code.functions[function.index()].registers.len());
        let Memory(frame, end) = in_frame(self.unit.function.registers.len() + 1 + callee);
        self.asm.affine(T0, frame, 1, end.into());
        self.asm.compare(Qword, T0, field(offset_of!(Machine, stack_end)));
        self.slow_path_if(Condition::ABOVE);
        self.asm.compare_stack_pointer(field(offset_of!(Machine, jit.stack_floor)));
        self.slow_path_if(Condition::BELOW);

        self.asm.load_constant(T0, self.call_slot(function) as i64);
        self.asm.compare_constant(Qword, Memory(T0, 0), 0);
        self.slow_path_if(Condition::EQUAL);
    }

    pub(super) fn call(&mut self, function: FunctionId) {
        let registers = self.unit.function.registers.len();
        let link = FrameLink::new(self.unit.handlers[self.group.end], registers);
        self.asm.load_constant(T0, link.to_bits() as i64);
        self.asm.store(Qword, in_frame(registers), T0);
        self.add_fuel(-1);
        let Memory(_, frame_bytes) = in_frame(link.frame_words());
        let has_exited = self.asm.call_function(self.call_slot(function), frame_bytes);
        let unwind = self.stub(Stub::Unwind);
        self.asm.jump_if(has_exited, unwind);
        // The callee may have been compiled with another slack.
        self.load_bounds();
        self.facts = Facts::default();
    }

    pub(super) fn emit_return(&mut self) {
        self.asm.ret(false);
        self.is_reachable = false;
    }
}
