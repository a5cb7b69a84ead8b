//! Division. By a constant it is a product, as in Granlund and Montgomery's "Division by invariant
//! integers using multiplication".

use std::num::NonZeroU64;

use super::Compiler;
use super::assembler::Size::Qword;
use super::assembler::{Alu, Condition, Operand, RAX, RCX, RDX, Reg, Shift, Unary};
use crate::bytecode::{Cell, Register};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum DivisionResult {
    Quotient,
    Remainder,
}

impl Compiler<'_> {
    /// Divides the cell's magnitude, and gives the result the cell's sign.
    pub(super) fn divide(&mut self, cell: Cell, divisor: NonZeroU64, wanted: DivisionResult) {
        let (reg, is_signed) = (self.read(cell), self.cell_type().is_signed());
        self.extend(reg, reg);
        if is_signed {
            self.asm.copy(RCX, reg);
            self.asm.shift(Shift::RightSigned, RCX, u64::BITS - 1);
            self.negate_if_rcx(reg);
        }
        match (wanted, divisor.is_power_of_two()) {
            (DivisionResult::Quotient, true) => self.asm.shift(Shift::Right, reg, divisor.ilog2()),
            (DivisionResult::Remainder, true) => self.truncate(reg, divisor.ilog2()),
            (DivisionResult::Quotient, false) => {
                self.divide_into_rdx(reg, divisor);
                self.asm.copy(reg, RDX);
            }
            (DivisionResult::Remainder, false) => {
                self.divide_into_rdx(reg, divisor);
                self.affine(RAX, RDX, divisor.get() as i64, 0);
                self.asm.alu(Alu::Sub, Qword, reg, RAX);
            }
        }
        if is_signed {
            self.negate_if_rcx(reg);
            self.finish_write(cell);
        } else {
            self.write_through(cell);
        }
    }

    /// `rcx` must be 0 or -1.
    fn negate_if_rcx(&mut self, reg: Reg) {
        self.asm.alu(Alu::Xor, Qword, reg, RCX);
        self.asm.alu(Alu::Sub, Qword, reg, RCX);
    }

    /// For the magnitude of a cell, and a divisor that is no power of two.
    fn divide_into_rdx(&mut self, value: Reg, divisor: NonZeroU64) {
        let (bits, log, divisor) = (self.cell_type().bits(), divisor.ilog2(), divisor.get().into());
        if bits < u64::BITS {
            let shift = (bits + log + 1).saturating_sub(u64::BITS);
            self.asm.load_constant(RAX, (1_u128 << (u64::BITS + shift)).div_ceil(divisor) as i64);
            self.asm.unary(Unary::MultiplyWide, value);
            return self.asm.shift(Shift::Right, RDX, shift);
        }
        // The factor would need 65 bits, so the top one is added in afterwards, without overflow.
        self.asm.load_constant(RAX, ((((2 << log) - divisor) << u64::BITS) / divisor + 1) as i64);
        self.asm.unary(Unary::MultiplyWide, value);
        self.asm.copy(RAX, value);
        self.asm.alu(Alu::Sub, Qword, RAX, RDX);
        self.asm.shift(Shift::Right, RAX, 1);
        self.asm.alu(Alu::Add, Qword, RDX, RAX);
        self.asm.shift(Shift::Right, RDX, log);
    }

    /// As [`crate::integers::quotient`].
    pub(super) fn quotient(&mut self, to: Register, left: Register, right: Register) {
        let (left, right) = (self.read(left), self.read(right));
        // The processor would trap on 0 and may on -1, and for both the product is the result.
        self.asm.copy(RAX, left);
        self.asm.multiply(RAX, right);
        self.asm.load_address(RDX, Operand::Memory(right, 1));
        self.asm.alu_constant(Alu::Cmp, Qword, RDX, 1);
        let is_awkward = self.asm.skip_if(Condition::ABOVE.is(false));
        self.asm.copy(RAX, left);
        self.asm.extend_sign();
        self.asm.unary(Unary::Divide, right);
        self.asm.land(is_awkward);
        self.set_register(to, RAX);
    }
}
