//! Arithmetic on cells, in the type of their width.
//!
//! Every change is stored at once, so the tape is always right. A few cells are also *held* in
//! variables, to save waiting for them to come back from memory.

use std::num::NonZeroU64;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Type, Value};
use cranelift_frontend::Variable;

use super::Translator;
use super::control::Answer;
use crate::arrows::{CellType, Sentinel};
use crate::bytecode::{Cell, Op};

/// About as many of the processor's registers as are free.
pub(super) const MOST_HELD: usize = 8;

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
        let (place, kind) = (self.facts.origin + i64::from(cell.0), self.cell_kind());
        *self.cells.entry(place).or_insert_with(|| self.builder.declare_var(kind))
    }

    /// The base and the offset of a cell.
    fn place_of_cell(&mut self, cell: Cell) -> (Value, i32) {
        let pointer = self.pointer();
        (self.builder.ins().iadd(self.first_cell, pointer), i32::from(cell.0) * self.width() as i32)
    }

    pub(super) fn hold(&mut self, cell: Cell, value: Value) {
        let variable = self.variable_of(cell);
        self.builder.def_var(variable, value);
        let held = &mut self.facts.held;
        held.retain(|&other| other != cell);
        held.push(cell);
        if held.len() > MOST_HELD {
            held.remove(0);
        }
    }

    /// Reads a cell, and changes no fact.
    pub(super) fn peek(&mut self, cell: Cell) -> Value {
        if self.facts.held.contains(&cell) {
            let variable = self.variable_of(cell);
            return self.builder.use_var(variable);
        }
        let ((base, offset), kind) = (self.place_of_cell(cell), self.cell_kind());
        self.builder.ins().load(kind, MemFlagsData::trusted(), base, offset)
    }

    pub(super) fn read(&mut self, cell: Cell) -> Value {
        let value = self.peek(cell);
        self.hold(cell, value);
        value
    }

    fn write(&mut self, cell: Cell, value: Value) {
        let (value, (base, offset)) = (self.wrapped(value), self.place_of_cell(cell));
        self.builder.ins().store(MemFlagsData::trusted(), value, base, offset);
        self.hold(cell, value);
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
    fn extended(&mut self, cell: Cell) -> Value {
        let (bits, unused) = (self.read(cell), u64::BITS - self.cell_type().bits());
        let bits = self.resized(bits, I64);
        if !self.cell_type().is_signed() {
            return bits;
        }
        let raised = self.times(bits, 1 << unused);
        self.halved(raised, unused)
    }

    fn linear(&mut self, cell: Cell, factor: u64, amount: u64) -> Value {
        let value = self.read(cell);
        let scaled = self.times(value, self.signed(factor));
        self.plus(scaled, self.signed(amount))
    }

    pub(super) fn cell_is(&mut self, cell: Cell, stop: Sentinel) -> Answer {
        if !self.cell_type().holds(stop) {
            return Answer::Always(false);
        }
        let value = self.read(cell);
        Answer::If(self.compare(value, IntCC::Equal, self.cell_type().wrap(stop.bits()) as i64))
    }

    pub(super) fn on_cells(&mut self, op: Op) -> Option<()> {
        match op {
            Op::Load { to, cell } => {
                let value = self.extended(cell);
                self.set(to, value);
            }
            Op::Store { cell, from } => {
                let value = self.get(from);
                self.write(cell, value);
            }
            Op::Set { cell, value } => {
                let value = self.constant(self.cell_kind(), value.0);
                self.write(cell, value);
                // Holding it would put the constant in a register, most often for nothing.
                self.facts.held.pop();
            }
            Op::Add { cell, amount } => {
                let value = self.linear(cell, 1, amount.0);
                self.write(cell, value);
            }
            Op::Assign { cell, source, factor, amount } => {
                let value = self.linear(source, factor.0, amount.0);
                self.write(cell, value);
            }
            Op::AddScaled { cell, source, factor } => {
                let value = self.read(source);
                self.add_to(cell, value, factor.0);
            }
            Op::AddProduct { cell, left, right, factor } => {
                let (left, right) = (self.read(left), self.read(right));
                let product = self.builder.ins().imul(left, right);
                self.add_to(cell, product, factor.0);
            }
            Op::AddLocated { cell, location } => {
                let index = location.min(self.job.key.shape.last as u64) as i64;
                let place = self.plus(self.first_cell, index * self.width());
                let value = self.load(self.cell_kind(), place, 0);
                self.add_to(cell, value, 1);
            }
            Op::AddTimes { cell, times, amount } => {
                let times = self.get(times);
                self.add_to(cell, times, amount.0);
            }
            Op::Limit { passes, cell, factor, amount } => {
                let limit = self.linear(cell, factor.0, amount.0);
                let limit = self.wrapped(limit);
                let (limit, before) = (self.resized(limit, I64), self.get(passes));
                let least = self.builder.ins().umin(before, limit);
                self.set(passes, least);
            }
            Op::Power { cell, exponent } => self.raise(cell, exponent),
            Op::Divide { cell, divisor } => self.divide(cell, divisor, Outcome::Quotient),
            Op::Remainder { cell, divisor } => self.divide(cell, divisor, Outcome::Remainder),
            Op::Move { by } => self.travel(by),
            _ => return None,
        }
        Some(())
    }

    fn raise(&mut self, cell: Cell, exponent: u64) {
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

    fn divide(&mut self, cell: Cell, divisor: NonZeroU64, outcome: Outcome) {
        let (value, is_signed) = (self.extended(cell), self.cell_type().is_signed());
        let magnitude = if is_signed { self.builder.ins().iabs(value) } else { value };
        let quotient = self.magnitude_by(magnitude, self.cell_type().bits(), divisor);
        let mut result = match outcome {
            Outcome::Quotient => quotient,
            Outcome::Remainder if divisor.is_power_of_two() => {
                self.masked(magnitude, divisor.get() - 1)
            }
            Outcome::Remainder => {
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
enum Outcome {
    Quotient,
    Remainder,
}
