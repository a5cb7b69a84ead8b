//! Division. By a constant it is a product, as in Granlund and Montgomery's "Division by invariant
//! integers using multiplication".

use std::num::NonZeroU64;

use super::Compiler;
use crate::bytecode::{Cell, Register};
use crate::jit::tape::masm::Size::Qword;
use crate::jit::tape::masm::{Alu, MacroAssembler, Reg, Shift, T0, T1, T2};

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
            self.asm.copy(T1, reg);
            self.asm.shift(Shift::RightSigned, T1, u64::BITS - 1);
            self.negate_if_t1(reg);
        }
        match (wanted, divisor.is_power_of_two()) {
            (DivisionResult::Quotient, true) => self.asm.shift(Shift::Right, reg, divisor.ilog2()),
            (DivisionResult::Remainder, true) => self.truncate(reg, divisor.ilog2()),
            (DivisionResult::Quotient, false) => {
                self.divide_into_t2(reg, divisor);
                self.asm.copy(reg, T2);
            }
            (DivisionResult::Remainder, false) => {
                self.divide_into_t2(reg, divisor);
                self.asm.affine(T0, T2, divisor.get() as i64, 0);
                self.asm.alu(Alu::Sub, Qword, reg, T0);
            }
        }
        if is_signed {
            self.negate_if_t1(reg);
            self.finish_write(cell);
        } else {
            self.write_through(cell);
        }
    }

    /// `T1` must be 0 or -1.
    fn negate_if_t1(&mut self, reg: Reg) {
        self.asm.alu(Alu::Xor, Qword, reg, T1);
        self.asm.alu(Alu::Sub, Qword, reg, T1);
    }

    /// For the magnitude of a cell, and a divisor that is no power of two.
    fn divide_into_t2(&mut self, value: Reg, divisor: NonZeroU64) {
        let (bits, log, divisor) = (self.cell_type().bits(), divisor.ilog2(), divisor.get().into());
        if bits < u64::BITS {
            let shift = (bits + log + 1).saturating_sub(u64::BITS);
            self.asm.load_constant(T0, (1_u128 << (u64::BITS + shift)).div_ceil(divisor) as i64);
            self.asm.multiply_high(value);
            return self.asm.shift(Shift::Right, T2, shift);
        }
        // The factor would need 65 bits, so the top one is added in afterwards, without overflow.
        self.asm.load_constant(T0, ((((2 << log) - divisor) << u64::BITS) / divisor + 1) as i64);
        self.asm.multiply_high(value);
        self.asm.copy(T0, value);
        self.asm.alu(Alu::Sub, Qword, T0, T2);
        self.asm.shift(Shift::Right, T0, 1);
        self.asm.alu(Alu::Add, Qword, T2, T0);
        self.asm.shift(Shift::Right, T2, log);
    }

    pub(super) fn quotient(&mut self, to: Register, left: Register, right: Register) {
        let (left, right) = (self.read(left), self.read(right));
        self.asm.quotient(left, right);
        self.set_register(to, T0);
    }
}
