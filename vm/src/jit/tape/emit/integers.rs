//! Arithmetic on 64-bit words, and the instructions on registers.

use super::Compiler;
use crate::bytecode::Register;
use crate::jit::tape::masm::Size::Qword;
use crate::jit::tape::masm::{Alu, Condition, MacroAssembler, Reg, T0};

impl Compiler<'_> {
    /// Keeps so many of the low bits. It may change `T2`.
    pub(super) fn truncate(&mut self, reg: Reg, bits: u32) {
        if bits < u64::BITS {
            self.asm.alu_constant(Alu::And, Qword, reg, !(-1 << bits));
        }
    }

    pub(super) fn set_register(&mut self, to: Register, from: Reg) {
        let reg = self.allocate(to);
        self.asm.copy(reg, from);
        self.write_through(to);
    }

    pub(super) fn constant(&mut self, to: Register, value: i64) {
        let reg = self.allocate(to);
        self.asm.load_constant(reg, value);
        self.write_through(to);
    }

    pub(super) fn linear(&mut self, to: Register, from: Register, factor: i64, amount: i64) {
        let (from, reg) = (self.read(from), self.allocate(to));
        self.asm.affine(reg, from, factor, amount);
        self.write_through(to);
    }

    pub(super) fn product(&mut self, to: Register, left: Register, right: Register) {
        let (left, right) = (self.read(left), self.read(right));
        self.asm.copy(T0, left);
        self.asm.multiply(T0, right);
        self.set_register(to, T0);
    }

    pub(super) fn are_equal(&mut self, left: Register, right: Register) -> Condition {
        let (left, right) = (self.read(left), self.read(right));
        self.asm.compare(Qword, left, right);
        Condition::EQUAL
    }

    pub(super) fn is_zero(&mut self, value: Register) -> Condition {
        let value = self.read(value);
        self.asm.test(Qword, value);
        Condition::EQUAL
    }
}
