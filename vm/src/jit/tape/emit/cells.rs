//! Arithmetic on cells. A cell that is not needed again is updated in memory.

use std::mem::offset_of;

use super::{Compiler, field};
use crate::arrows::CellType;
use crate::bytecode::{Bits, Cell, Register};
use crate::jit::tape::masm::Size::Qword;
use crate::jit::tape::masm::{
    Alu, Condition, MacroAssembler, Memory, Operand, Reg, Shift, Size, T0,
};
use crate::machine::Machine;

impl Compiler<'_> {
    pub(super) fn cell_type(&self) -> CellType {
        self.unit.shape.cell_type
    }

    /// Whether cells have fewer bits than their size, so that each result must be masked.
    fn needs_mask(&self) -> bool {
        self.cell_type().bits() != self.cell_size().bits()
    }

    /// The number nearest to zero that is the same in a cell.
    fn signed(&self, Bits(bits): Bits) -> i64 {
        let unused = u64::BITS - self.cell_type().bits();
        (bits << unused) as i64 >> unused
    }

    /// A cell's contents with this value, as an immediate. Only 64-bit sizes may have none.
    fn immediate(&self, bits: u64) -> Option<i32> {
        let unused = u64::BITS - self.cell_size().bits();
        i32::try_from((self.cell_type().wrap(bits) << unused) as i64 >> unused).ok()
    }

    /// Wraps and stores a cell whose register has its new value.
    pub(super) fn finish_write(&mut self, cell: Cell) {
        if self.needs_mask() {
            let reg = self.read(cell);
            self.truncate(reg, self.cell_type().bits());
        }
        self.write_through(cell);
    }

    /// The cell in memory, if an update had better be made there.
    fn in_place(&self, cell: Cell) -> Option<(Size, Memory)> {
        let is_cold = !self.needs_mask() && !self.is_cached(cell) && !self.is_worth_caching(cell);
        is_cold.then(|| self.home(cell))
    }

    /// Sets `to` to the cell's value, modulo 2^64.
    pub(super) fn extend(&mut self, to: Reg, cell: Reg) {
        if self.cell_type().is_signed() {
            let unused = u64::BITS - self.cell_type().bits();
            self.asm.copy(to, cell);
            self.asm.shift(Shift::Left, to, unused);
            self.asm.shift(Shift::RightSigned, to, unused);
        } else if to != cell || self.cell_size() != Qword {
            self.asm.load(self.cell_size(), to, cell);
        }
    }

    /// Compares a cell with a constant. It may change `T2`.
    pub(super) fn compare(&mut self, cell: Operand, bits: u64) -> Condition {
        let size = self.cell_size();
        match (cell, self.immediate(bits)) {
            (Operand::Reg(reg), Some(0)) => self.asm.test(size, reg),
            (_, Some(value)) => self.asm.compare_constant(size, cell, value.into()),
            (_, None) => self.asm.compare_constant(size, cell, self.cell_type().wrap(bits) as i64),
        }
        Condition::EQUAL
    }

    pub(super) fn cell_is(&mut self, cell: Cell, bits: u64) -> Condition {
        let operand = match self.is_cached(cell) || self.is_worth_caching(cell) {
            true => self.read(cell).into(),
            false => self.home(cell).1.into(),
        };
        self.compare(operand, bits)
    }

    pub(super) fn load_cell(&mut self, to: Register, cell: Cell) {
        let (cell, reg) = (self.read(cell), self.allocate(to));
        self.extend(reg, cell);
        self.write_through(to);
    }

    pub(super) fn store_cell(&mut self, cell: Cell, from: Register) {
        let (from, reg) = (self.read(from), self.allocate(cell));
        self.asm.copy(reg, from);
        self.finish_write(cell);
    }

    pub(super) fn set(&mut self, cell: Cell, Bits(bits): Bits) {
        let is_kept = self.is_cached(cell) && self.is_worth_caching(cell);
        if let Some(value) = self.immediate(bits).filter(|_| !is_kept) {
            let (size, home) = self.home(cell);
            self.evict(cell);
            return self.asm.store_constant(size, home, value);
        }
        let reg = self.allocate(cell);
        self.asm.load_constant(reg, self.cell_type().wrap(bits) as i64);
        self.write_through(cell);
    }

    pub(super) fn add(&mut self, cell: Cell, amount: Bits) {
        match self.in_place(cell).zip(self.immediate(amount.0)) {
            Some(((size, home), amount)) => {
                self.asm.alu_constant(Alu::Add, size, home, amount.into())
            }
            None => self.assign(cell, cell, Bits(1), amount),
        }
    }

    pub(super) fn assign(&mut self, cell: Cell, source: Cell, factor: Bits, amount: Bits) {
        let (factor, amount, source) =
            (self.signed(factor), self.signed(amount), self.read(source));
        if let (1, 0, Some((size, home))) = (factor, amount, self.in_place(cell)) {
            return self.asm.store(size, home, source);
        }
        let reg = self.allocate(cell);
        self.asm.affine(reg, source, factor, amount);
        self.finish_write(cell);
    }

    /// `cell += value * factor`
    pub(super) fn add_multiple(&mut self, cell: Cell, value: Reg, factor: Bits) {
        let (op, value) = match self.signed(factor) {
            1 => (Alu::Add, value),
            -1 => (Alu::Sub, value),
            factor => {
                self.asm.affine(T0, value, factor, 0);
                (Alu::Add, T0)
            }
        };
        if let Some((size, home)) = self.in_place(cell) {
            return self.asm.alu(op, size, home, value);
        }
        let reg = self.read(cell);
        self.asm.alu(op, Qword, reg, value);
        self.finish_write(cell);
    }

    pub(super) fn add_product(&mut self, cell: Cell, left: Cell, right: Cell, factor: Bits) {
        let (left, right) = (self.read(left), self.read(right));
        self.asm.copy(T0, left);
        self.asm.multiply(T0, right);
        self.add_multiple(cell, T0, factor);
    }

    pub(super) fn add_located(&mut self, cell: Cell, location: u64) {
        let index = location.min(self.unit.shape.last as u64) as i64;
        self.asm.load_constant(T0, index * i64::from(self.width()));
        self.asm.alu(Alu::Add, Qword, T0, field(offset_of!(Machine, first_cell)));
        self.asm.load(self.cell_size(), T0, Memory(T0, 0));
        self.add_multiple(cell, T0, Bits(1));
    }

    /// Sets `T0` to `cell * factor + amount`, wrapped and unsigned.
    pub(super) fn wrapped_affine(&mut self, cell: Cell, factor: Bits, amount: Bits) {
        let cell = self.read(cell);
        self.asm.affine(T0, cell, self.signed(factor), self.signed(amount));
        match self.needs_mask() {
            true => self.truncate(T0, self.cell_type().bits()),
            false => self.asm.load(self.cell_size(), T0, T0),
        }
    }

    pub(super) fn limit(&mut self, iterations: Register, cell: Cell, factor: Bits, amount: Bits) {
        self.wrapped_affine(cell, factor, amount);
        let reg = self.read(iterations);
        self.asm.compare(Qword, T0, reg);
        self.asm.copy_if(Condition::BELOW, reg, T0);
        self.write_through(iterations);
    }

    /// Squares and multiplies, from the exponent's highest bit down.
    pub(super) fn power(&mut self, cell: Cell, exponent: u64) {
        let Some(highest) = exponent.checked_ilog2() else { return self.set(cell, Bits(1)) };
        let reg = self.read(cell);
        self.asm.copy(T0, reg);
        for bit in (0..highest).rev() {
            self.asm.multiply(reg, reg);
            if exponent >> bit & 1 == 1 {
                self.asm.multiply(reg, T0);
            }
        }
        self.finish_write(cell);
    }
}
