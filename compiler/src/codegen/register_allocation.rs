//! Register allocation: maps virtual registers to frame slots. Small frames matter because
//! inlining multiplies registers, and every call clears its frame.
//!
//! A register that may be live between blocks gets a dedicated slot. Block-local registers reuse
//! slots of their own type.

use auph_vm::bytecode::{OperandMut, Register, Type};

use crate::ir::{Block, Function, Terminator};

pub(super) fn allocate(function: &mut Function) {
    allocate_with_variables(function, Vec::new());
}

/// Each of `variables` gets a dedicated slot too, and is replaced by it.
pub(super) fn allocate_with_variables(function: &mut Function, variables: Vec<&mut Register>) {
    let mut frame = Frame::default();
    let mut is_non_local = function.non_local_registers();
    variables.iter().for_each(|register| is_non_local[register.index()] = true);
    let mut slots: Vec<_> = (is_non_local.iter().zip(&function.registers))
        .map(|(is_non_local, &kind)| is_non_local.then(|| frame.allocate(kind)))
        .collect();
    for block in &mut function.blocks {
        allocate_block(block, &function.registers, &is_non_local, &mut slots, &mut frame);
    }
    for register in variables {
        *register = slots[register.index()].expect("its slot is never freed");
    }
    function.registers = frame.slots;
}

/// Scans backward: a local value's slot is allocated at its last use, and freed at its definition.
fn allocate_block(
    block: &mut Block,
    types: &[Type],
    is_non_local: &[bool],
    slots: &mut [Option<Register>],
    frame: &mut Frame,
) {
    let assign = |operand: OperandMut<'_>, slots: &mut [Option<Register>], frame: &mut Frame| {
        if let OperandMut::Register(register, ..) = operand {
            let index = register.index();
            *register = *slots[index].get_or_insert_with(|| frame.allocate(types[index]));
        }
    };
    if let Terminator::Branch { test, .. } = &mut block.terminator {
        test.operands_mut(|operand| assign(operand, slots, frame));
    }
    for statement in block.statements.iter_mut().rev() {
        let mut defined = statement.written().filter(|written| !is_non_local[written.index()]);
        if defined.is_some() {
            statement.reads(|read| _ = defined.take_if(|written| *written == read));
        }
        statement.op.operands_mut(|operand| assign(operand, slots, frame));
        if let Some(slot) = defined.and_then(|written| slots[written.index()].take()) {
            frame.release(slot);
        }
    }
}

#[derive(Default)]
struct Frame {
    slots: Vec<Type>,
    /// Indexed by type.
    free: Vec<Vec<Register>>,
}

impl Frame {
    fn allocate(&mut self, kind: Type) -> Register {
        self.free_slots(kind).pop().unwrap_or_else(|| {
            self.slots.push(kind);
            Register(self.slots.len() as u32 - 1)
        })
    }

    fn release(&mut self, slot: Register) {
        self.free_slots(self.slots[slot.index()]).push(slot);
    }

    fn free_slots(&mut self, kind: Type) -> &mut Vec<Register> {
        if self.free.len() <= kind as usize {
            self.free.resize(kind as usize + 1, Vec::new());
        }
        &mut self.free[kind as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_function};

    #[test]
    fn reuses_the_slot_of_a_dead_value() {
        assert_rewrites(
            each_function(allocate),
            "f0: main, r0-r1 int
             b0:
               read_integer r0
               write_line r0
               read_integer r1
               write_line r1
               return",
            "f0: main, r0 int
             b0:
               read_integer r0
               write_line r0
               read_integer r0
               write_line r0
               return",
        );
    }

    #[test]
    fn dedicates_a_slot_to_a_register_that_is_live_between_blocks() {
        assert_rewrites(
            each_function(allocate),
            "f0: main, r0-r8 int
             b0:
               read_integer r8
               goto b1
             b1:
               write_line r8
               read_integer r3
               write_line r3
               goto b1",
            "f0: main, r0-r1 int
             b0:
               read_integer r0
               goto b1
             b1:
               write_line r0
               read_integer r1
               write_line r1
               goto b1",
        );
    }

    #[test]
    fn keeps_overlapping_values_apart() {
        assert_unchanged(
            each_function(allocate),
            "f0: main, r0-r1 int
             b0:
               read_integer r0
               read_integer r1
               write_line r1
               write_line r0
               return",
        );
    }

    #[test]
    fn keeps_values_of_different_types_apart() {
        assert_unchanged(
            each_function(allocate),
            "f0: main, r0 int, r1 adic
             b0:
               read_number r1
               write_number r1
               read_integer r0
               write_line r0
               return",
        );
    }
}
