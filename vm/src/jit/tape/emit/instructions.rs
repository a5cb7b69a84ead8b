//! The translation of each instruction that `coverage` accepts.

use super::Compiler;
use super::division::DivisionResult;
use crate::bytecode::{Instruction, Op, Test, WrittenSide};
use crate::jit::tape::masm::T0;

impl Compiler<'_> {
    pub(super) fn instruction(&mut self, instruction: Instruction) {
        match instruction {
            Instruction::Op(op) => self.operation(op),
            Instruction::Branch { test, when, target } => self.branch(test, when, target.index()),
            Instruction::Jump(target) => self.jump_if(None, target.index()),
            Instruction::Return => self.emit_return(),
        }
    }

    fn operation(&mut self, op: Op) {
        match op {
            // Cells.
            Op::Load { to, cell } => self.load_cell(to, cell),
            Op::Store { cell, from } => self.store_cell(cell, from),
            Op::Set { cell, value } => self.set(cell, value),
            Op::Add { cell, amount } => self.add(cell, amount),
            Op::Assign { cell, source, factor, amount } => {
                self.assign(cell, source, factor, amount)
            }
            Op::AddScaled { cell, source, factor } => {
                let source = self.read(source);
                self.add_multiple(cell, source, factor);
            }
            Op::AddTimes { cell, times, amount } => {
                let times = self.read(times);
                self.add_multiple(cell, times, amount);
            }
            Op::AddProduct { cell, left, right, factor } => {
                self.add_product(cell, left, right, factor);
            }
            Op::AddLocated { cell, location } => self.add_located(cell, location),
            Op::Limit { iterations, cell, factor, amount } => {
                self.limit(iterations, cell, factor, amount);
            }
            Op::Power { cell, exponent } => self.power(cell, exponent),
            Op::Divide { cell, divisor } => self.divide(cell, divisor, DivisionResult::Quotient),
            Op::Remainder { cell, divisor } => {
                self.divide(cell, divisor, DivisionResult::Remainder)
            }

            // The pointer.
            Op::Move { by } => self.move_pointer(by),
            Op::Scan { stride, until } => self.scan(stride, until),

            // Registers and calls.
            Op::Call { function } => self.call(function),
            Op::Const { to, value } => self.constant(to, value),
            Op::Clear { to } => self.constant(to, 0),
            Op::Copy { to, from } => self.linear(to, from, 1, 0),
            Op::Linear { to, from, factor, amount } => self.linear(to, from, factor, amount),
            Op::Product { to, left, right } => self.product(to, left, right),
            Op::Quotient { to, left, right } => self.quotient(to, left, right),

            // I/O and the arrow dispatcher.
            Op::ReadCharacter { to } => self.read_character(to),
            Op::WriteCharacter { from } => self.write_character(from),
            Op::ReadByte { to } => self.read_byte(to, u8::MAX),
            Op::WriteByte { from } => self.write_byte(from),
            Op::Count { launches } => self.count(launches),
            Op::CountIterations { iterations, launches } => {
                self.count_iterations(iterations, launches);
            }
            Op::RandomSide { to } => {
                self.draw_side();
                self.set_register(to, T0);
            }
            Op::Dash { side, reach } => self.dash(side, reach),
            Op::DashFrom { side } => self.dash_from(side),
            Op::SetSpeed { .. } | Op::SetVisible { .. } => {}

            _ if op.is_for_profile() => self.tally(op),
            _ => unreachable!("`{op}` is left to the interpreter"),
        }
    }

    pub(super) fn branch(&mut self, test: Test, when: bool, target: usize) {
        let condition = match test {
            Test::Within { reach } => return self.branch_on_headroom(reach.into(), when, target),
            Test::CellIs { sentinel, .. } if !self.cell_type().holds(sentinel) => {
                if !when {
                    self.jump_if(None, target);
                }
                return;
            }
            Test::CellIs { cell, sentinel } => self.cell_is(cell, sentinel.bits()),
            Test::Launch { side, .. } => {
                if side == WrittenSide(None) && !when && self.predicate_on_launch(target) {
                    return;
                }
                self.launch(side)
            }
            Test::IsZero { value } => self.is_zero(value),
            Test::Equal { left, right } => self.are_equal(left, right),
            _ => unreachable!("`{test}` is left to the interpreter"),
        };
        self.jump_if(Some(condition.is(when)), target);
    }
}
