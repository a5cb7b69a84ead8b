//! Replaces register operands. In SSA form, each operand is either a use or a definition.

use auph_vm::bytecode::{Op, OperandMut, Register};

use crate::ir::Terminator;

pub(super) fn rename_uses(op: &mut Op, mut map: impl FnMut(Register) -> Register) {
    op.operands_mut(|operand| {
        if let OperandMut::Register(register, access, _) = operand
            && access.reads()
        {
            *register = map(*register);
        }
    });
}

pub(super) fn rename_definition(op: &mut Op, mut map: impl FnMut(Register) -> Register) {
    op.operands_mut(|operand| {
        if let OperandMut::Register(register, access, _) = operand
            && access.writes()
        {
            *register = map(*register);
        }
    });
}

pub(super) fn rename_test(terminator: &mut Terminator, mut map: impl FnMut(Register) -> Register) {
    if let Terminator::Branch { test, .. } = terminator {
        test.operands_mut(|operand| {
            if let OperandMut::Register(register, ..) = operand {
                *register = map(*register);
            }
        });
    }
}
