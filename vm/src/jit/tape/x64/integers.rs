//! Arithmetic on 64-bit words, and the instructions on registers.

use super::Compiler;
use super::assembler::Size::Qword;
use super::assembler::{Alu, Condition, Operand, RAX, RDX, Reg, Shift, Unary};
use crate::bytecode::Register;

impl Compiler<'_> {
    /// A constant that is too wide for the instruction goes through `rdx`.
    pub(super) fn alu_wide(&mut self, op: Alu, left: Reg, right: i64) {
        match i32::try_from(right) {
            Ok(right) => self.asm.alu_constant(op, Qword, left, right),
            Err(_) => {
                self.asm.load_constant(RDX, right);
                self.asm.alu(op, Qword, left, RDX);
            }
        }
    }

    /// `to = from * factor + amount`. It may change `rdx`.
    pub(super) fn affine(&mut self, to: Reg, from: Reg, factor: i64, mut amount: i64) {
        let displacement = i32::try_from(amount).unwrap_or(0);
        match factor {
            1 if to == from || displacement == 0 => self.asm.copy(to, from),
            1 => {
                self.asm.load_address(to, Operand::Memory(from, displacement));
                amount = 0;
            }
            2 | 3 | 5 | 9 => {
                let shift = (factor - 1).ilog2() as u8;
                self.asm.load_address(to, Operand::Scaled { reg: from, shift, displacement });
                amount -= i64::from(displacement);
            }
            -1 => {
                self.asm.copy(to, from);
                self.asm.unary(Unary::Negate, to);
            }
            _ if factor.count_ones() == 1 => {
                self.asm.copy(to, from);
                self.asm.shift(Shift::Left, to, factor.trailing_zeros());
            }
            _ if let Ok(factor) = i32::try_from(factor) => {
                self.asm.multiply_constant(to, from, factor);
            }
            _ => {
                self.asm.copy(to, from);
                self.asm.load_constant(RDX, factor);
                self.asm.multiply(to, RDX);
            }
        }
        if amount != 0 {
            self.alu_wide(Alu::Add, to, amount);
        }
    }

    /// Keeps so many of the low bits. It may change `rdx`.
    pub(super) fn truncate(&mut self, reg: Reg, bits: u32) {
        if bits < u64::BITS {
            self.alu_wide(Alu::And, reg, !(-1 << bits));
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
        self.affine(reg, from, factor, amount);
        self.write_through(to);
    }

    pub(super) fn product(&mut self, to: Register, left: Register, right: Register) {
        let (left, right) = (self.read(left), self.read(right));
        self.asm.copy(RAX, left);
        self.asm.multiply(RAX, right);
        self.set_register(to, RAX);
    }

    pub(super) fn are_equal(&mut self, left: Register, right: Register) -> Condition {
        let (left, right) = (self.read(left), self.read(right));
        self.asm.alu(Alu::Cmp, Qword, left, right);
        Condition::EQUAL
    }

    pub(super) fn is_zero(&mut self, value: Register) -> Condition {
        let value = self.read(value);
        self.asm.test(Qword, value);
        Condition::EQUAL
    }
}
