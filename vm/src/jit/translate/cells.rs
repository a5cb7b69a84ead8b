//! Arithmetic on cells, in the type of their width.
//!
//! A few cells are cached in variables, to avoid store-to-load latency. The cache is write-through,
//! so the tape is always up to date and a side exit has nothing to flush.

use std::num::NonZeroU64;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};
use cranelift_frontend::Variable;

use super::Translator;
use super::control::TestResult;
use crate::arrows::{CellType, Sentinel};
use crate::bytecode::{Bits, Cell, Register};

/// About as many of the processor's registers as are free.
pub(super) const MAX_CACHED_CELLS: usize = 8;

impl Translator<'_> {
    pub(super) fn cell_type(&self) -> CellType {
        self.job.key.shape.cell_type
    }

    /// In bytes.
    pub(super) fn width(&self) -> i64 {
        self.cell_type().width() as i64
    }

    fn cell_kind(&self) -> Type {
        Type::int_with_byte_size(self.width() as u16).expect("cells are as wide as an integer")
    }

    fn variable_of(&mut self, cell: Cell) -> Variable {
        let (offset, kind) = (self.facts.origin + i64::from(cell.0), self.cell_kind());
        *self.cells.entry(offset).or_insert_with(|| self.builder.declare_var(kind))
    }

    /// The base and the offset of a cell.
    fn cell_address(&mut self, cell: Cell) -> (Value, i32) {
        let pointer = self.pointer();
        (self.builder.ins().iadd(self.first_cell, pointer), i32::from(cell.0) * self.width() as i32)
    }

    pub(super) fn cache(&mut self, cell: Cell, value: Value) {
        let variable = self.variable_of(cell);
        self.builder.def_var(variable, value);
        let cached = &mut self.facts.cached;
        cached.retain(|&other| other != cell);
        cached.push(cell);
        if cached.len() > MAX_CACHED_CELLS {
            cached.remove(0);
        }
    }

    /// Reads a cell, and changes no fact.
    pub(super) fn peek(&mut self, cell: Cell) -> Value {
        if self.facts.cached.contains(&cell) {
            let variable = self.variable_of(cell);
            return self.builder.use_var(variable);
        }
        let ((base, offset), kind) = (self.cell_address(cell), self.cell_kind());
        self.builder.ins().load(kind, MemFlagsData::trusted(), base, offset)
    }

    pub(super) fn read(&mut self, cell: Cell) -> Value {
        let value = self.peek(cell);
        self.cache(cell, value);
        value
    }

    fn write(&mut self, cell: Cell, value: Value) {
        let (value, (base, offset)) = (self.wrapped(value), self.cell_address(cell));
        self.builder.ins().store(MemFlagsData::trusted(), value, base, offset);
        self.cache(cell, value);
    }

    fn add_to(&mut self, cell: Cell, value: Value, factor: u64) {
        let (before, value) = (self.read(cell), self.resized(value, self.cell_kind()));
        let after = self.sum(before, value, self.signed(factor));
        self.write(cell, after);
    }

    /// The number nearest to zero that is the same in a cell.
    fn signed(&self, bits: u64) -> i64 {
        let unused = u64::BITS - self.cell_type().bits();
        (bits << unused) as i64 >> unused
    }

    fn wrapped(&mut self, value: Value) -> Value {
        let value = self.resized(value, self.cell_kind());
        match self.cell_type().bits() == self.cell_kind().bits() {
            true => value,
            false => self.masked(value, self.cell_type().wrap(u64::MAX)),
        }
    }

    /// The cell's value, modulo 2^64.
    pub(super) fn extended(&mut self, cell: Cell) -> Value {
        let (bits, unused) = (self.read(cell), u64::BITS - self.cell_type().bits());
        let bits = self.resized(bits, I64);
        if !self.cell_type().is_signed() {
            return bits;
        }
        let raised = self.times(bits, 1 << unused);
        self.shifted_right_signed(raised, unused)
    }

    fn affine(&mut self, cell: Cell, factor: u64, amount: u64) -> Value {
        let value = self.read(cell);
        let scaled = self.times(value, self.signed(factor));
        self.plus(scaled, self.signed(amount))
    }

    pub(super) fn cell_is(&mut self, cell: Cell, sentinel: Sentinel) -> TestResult {
        if !self.cell_type().holds(sentinel) {
            return TestResult::Always(false);
        }
        let value = self.read(cell);
        TestResult::If(self.compare(
            value,
            IntCC::Equal,
            self.cell_type().wrap(sentinel.bits()) as i64,
        ))
    }

    pub(super) fn store_cell(&mut self, cell: Cell, from: Register) {
        let value = self.get(from);
        self.write(cell, value);
    }

    pub(super) fn set_cell(&mut self, cell: Cell, value: Bits) {
        let value = self.constant(self.cell_kind(), value.0);
        self.write(cell, value);
        // Caching it would put the constant in a register, most often for nothing.
        self.facts.cached.pop();
    }

    pub(super) fn assign_cell(&mut self, cell: Cell, source: Cell, factor: u64, amount: u64) {
        let value = self.affine(source, factor, amount);
        self.write(cell, value);
    }

    pub(super) fn add_scaled(&mut self, cell: Cell, source: Cell, factor: Bits) {
        let value = self.read(source);
        self.add_to(cell, value, factor.0);
    }

    pub(super) fn add_product(&mut self, cell: Cell, left: Cell, right: Cell, factor: Bits) {
        let (left, right) = (self.read(left), self.read(right));
        let product = self.product(left, right);
        self.add_to(cell, product, factor.0);
    }

    pub(super) fn add_located(&mut self, cell: Cell, location: u64) {
        let index = location.min(self.job.key.shape.last as u64) as i64;
        let address = self.plus(self.first_cell, index * self.width());
        let value = self.load(self.cell_kind(), address, 0);
        self.add_to(cell, value, 1);
    }

    pub(super) fn add_times(&mut self, cell: Cell, times: Register, amount: Bits) {
        let times = self.get(times);
        self.add_to(cell, times, amount.0);
    }

    pub(super) fn limit(
        &mut self,
        iterations: Register,
        cell: Cell,
        factor: Bits,
        amount: Bits,
    ) -> Value {
        let limit = self.affine(cell, factor.0, amount.0);
        let limit = self.wrapped(limit);
        let (limit, before) = (self.resized(limit, I64), self.get(iterations));
        self.builder.ins().umin(before, limit)
    }

    pub(super) fn raise(&mut self, cell: Cell, exponent: u64) {
        let base = self.read(cell);
        let mut power = self.like(base, 1);
        for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
            power = self.builder.ins().imul(power, power);
            if exponent >> bit & 1 == 1 {
                power = self.builder.ins().imul(power, base);
            }
        }
        self.write(cell, power);
    }

    pub(super) fn divide(&mut self, cell: Cell, divisor: NonZeroU64, wanted: DivisionResult) {
        let (value, is_signed) = (self.extended(cell), self.cell_type().is_signed());
        let magnitude = if is_signed { self.builder.ins().iabs(value) } else { value };
        let quotient = self.magnitude_by(magnitude, self.cell_type().bits(), divisor);
        let mut result = match wanted {
            DivisionResult::Quotient => quotient,
            DivisionResult::Remainder if divisor.is_power_of_two() => {
                self.masked(magnitude, divisor.get() - 1)
            }
            DivisionResult::Remainder => {
                self.sum(magnitude, quotient, divisor.get().wrapping_neg() as i64)
            }
        };
        if is_signed {
            let is_negative = self.compare(value, IntCC::SignedLessThan, 0);
            let negated = self.builder.ins().ineg(result);
            result = self.select(is_negative, negated, result);
        }
        self.write(cell, result);
    }
}

#[derive(Clone, Copy)]
pub(super) enum DivisionResult {
    Quotient,
    Remainder,
}
