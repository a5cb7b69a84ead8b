//! The arrow dispatcher's operations, inline and without branches. Each mirrors a method of
//! [`Dispatcher`](crate::arrows::Dispatcher).

use std::mem::offset_of;

use super::{Compiler, field};
use crate::arrows::{DASH_REACH, Dispatcher, Side};
use crate::bytecode::{Cell, Instruction, Op, Register, WrittenSide};
use crate::jit::tape::facts::Variable::{Doomed, Launches};
use crate::jit::tape::masm::Size::Qword;
use crate::jit::tape::masm::{Alu, Condition, MacroAssembler, Shift, T0, T1, T2};
use crate::machine::Machine;

impl Compiler<'_> {
    pub(super) fn count(&mut self, launches: u32) {
        self.add_launches(launches);
        self.expire(launches);
    }

    fn add_launches(&mut self, launches: u32) {
        let total = self.read(Launches);
        self.asm.alu_constant(Alu::Add, Qword, total, launches.into());
        self.write_through(Launches);
    }

    fn expire(&mut self, launches: u32) {
        let doomed = self.read(Doomed);
        match launches < Dispatcher::HORIZON {
            true => self.asm.shift(Shift::Right, doomed, launches * Dispatcher::SIDES),
            false => self.asm.load_constant(doomed, 0),
        }
        self.write_through(Doomed);
    }

    pub(super) fn count_iterations(&mut self, iterations: Cell, launches: u32) {
        let (cell, total, doomed) = (self.read(iterations), self.read(Launches), self.read(Doomed));
        self.asm.load(self.cell_size(), T0, cell);
        self.asm.load_constant(T2, launches.into());
        self.asm.multiply_wide(T2);
        self.asm.alu(Alu::Add, Qword, total, T0);
        self.write_through(Launches);

        self.asm.affine(T1, T0, Dispatcher::SIDES.into(), 0);
        self.asm.shift_by_t1(Shift::Right, doomed);
        // Nothing is left if the 128-bit product reaches the horizon.
        self.asm.load_constant(T1, 0);
        self.asm.alu_constant(Alu::And, Qword, T0, -i64::from(Dispatcher::HORIZON));
        let is_short = self.asm.test_both_zero(T0, T2);
        self.asm.copy_if(is_short.is(false), doomed, T1);
        self.write_through(Doomed);
    }

    pub(super) fn dash(&mut self, side: Side, reach: u8) {
        let doomed = self.read(Doomed);
        self.asm.alu_constant(Alu::Or, Qword, doomed, Dispatcher::victims(side, reach) as i64);
        self.write_through(Doomed);
    }

    pub(super) fn dash_from(&mut self, side: Register) {
        let (side, doomed) = (self.read(side), self.read(Doomed));
        // A dash from the south destroys the arrows of side 0, and each further side the next.
        self.asm.affine(T1, side, 1, Side::South as i64);
        self.truncate(T1, Dispatcher::SIDES.ilog2());
        self.asm.load_constant(T0, Dispatcher::victims(Side::South, DASH_REACH) as i64);
        self.asm.shift_by_t1(Shift::Left, T0);
        self.asm.alu(Alu::Or, Qword, doomed, T0);
        self.write_through(Doomed);
    }

    /// Sets `T0` to the side that the seed gives the latest launch.
    pub(super) fn draw_side(&mut self) {
        let launches = self.read(Launches);
        self.asm.affine(T0, launches, Dispatcher::INCREMENT as i64, 0);
        self.asm.alu(Alu::Add, Qword, T0, field(offset_of!(Machine, dispatcher.seed)));
        for (shift, factor) in Dispatcher::MIXING_ROUNDS {
            self.asm.copy(T2, T0);
            self.asm.shift(Shift::Right, T2, shift);
            self.asm.alu(Alu::Xor, Qword, T0, T2);
            self.asm.affine(T0, T0, factor as i64, 0);
        }
        self.asm.shift(Shift::Right, T0, u64::BITS - Dispatcher::SIDES.ilog2());
    }

    /// The condition is that the arrow survives. It leaves `T1` alone.
    pub(super) fn launch(&mut self, WrittenSide(side): WrittenSide) -> Condition {
        self.add_launches(1);
        match side {
            Some(side) => self.asm.load_constant(T0, side as i64),
            None => self.draw_side(),
        }
        let doomed = self.read(Doomed);
        self.asm.copy(T2, doomed);
        self.expire(1);
        self.asm.test_bit(T2, T0).is(false)
    }

    /// If-conversion, for a launch from a random side that skips one write to a cell. No processor
    /// can predict that branch, so the write is always made, and undone if the arrow is destroyed.
    /// Returns whether it applies.
    pub(super) fn predicate_on_launch(&mut self, target: usize) -> bool {
        let skipped = self.address + 1;
        let Instruction::Op(
            op @ (Op::Set { cell, .. }
            | Op::Add { cell, .. }
            | Op::Assign { cell, .. }
            | Op::AddScaled { cell, .. }),
        ) = self.instructions[skipped]
        else {
            return false;
        };
        if target != skipped + 1 || self.labels.index_at(skipped).is_some() {
            return false;
        }
        let before = self.read(cell);
        self.asm.copy(T1, before);
        self.instruction(Instruction::Op(op));
        let survives = self.launch(WrittenSide(None));
        let after = self.read(cell);
        self.asm.copy_if(survives.is(false), after, T1);
        self.write_through(cell);
        self.count_edge_if(survives.is(false));
        self.predicated = Some(skipped);
        true
    }
}
