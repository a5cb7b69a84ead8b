//! The counters and checkpoints of a profiled run. In any other run, none of this emits code.

use std::mem::offset_of;

use super::exits::Stub;
use super::{Compiler, field};
use crate::bytecode::{Address, Cell, Op, Register, Stride, TallyId};
use crate::jit::helpers;
use crate::jit::instrumentation::Counters;
use crate::jit::tape::masm::Size::{Byte, Dword, Qword};
use crate::jit::tape::masm::{ARGUMENTS, Alu, Condition, MACHINE, MacroAssembler};
use crate::jit::tape::masm::{Memory, Reg, Shift, T0, T1, T2};
use crate::machine::osr::ExitReason;
use crate::machine::{Machine, WideCounter};

const SCAN_START: usize = offset_of!(Machine, profile.scan_start);

impl Compiler<'_> {
    /// Says which instruction the code that follows is for.
    pub(super) fn locate(&mut self, address: usize) {
        self.address = address;
        if self.unit.counters.is_some() {
            self.code_starts.push((self.asm.position() as u32, Address(address as u32)));
        }
    }

    /// The memory at an absolute address, through a scratch register.
    fn absolute(&mut self, base: Reg, address: usize) -> Memory {
        self.asm.load_constant(base, address as i64);
        Memory(base, 0)
    }

    /// Into `T0`.
    fn load_cell_address(&mut self, cell: Cell) {
        let (_, Memory(base, offset)) = self.home(cell);
        self.asm.affine(T0, base, 1, offset.into());
    }

    /// It changes `T0` and the flags.
    pub(super) fn increment(&mut self, counter: usize) {
        let counter = self.absolute(T0, counter);
        self.asm.alu_constant(Alu::Add, Qword, counter, 1);
    }

    /// The counter for the current jump or branch.
    pub(super) fn edge_counter(&self) -> Option<usize> {
        self.unit.counters.map(|counters| counters.taken(self.address))
    }

    /// Counts the current branch as taken if the condition holds, with no branch of its own.
    pub(super) fn count_edge_if(&mut self, condition: Condition) {
        let Some(counter) = self.edge_counter() else { return };
        self.asm.load_constant(T0, 0);
        self.asm.load_constant(T2, 1);
        self.asm.copy_if(condition, T0, T2);
        let counter = self.absolute(T2, counter);
        self.asm.load(Qword, T1, counter);
        self.asm.alu(Alu::Add, Qword, T1, T0);
        self.asm.store(Qword, counter, T1);
    }

    /// Lets a tick in the helper that is about to be called find this group. It changes `T0`.
    pub(super) fn record_helper_site(&mut self) {
        if let Some(counters) = self.unit.counters {
            let slot = self.absolute(T0, counters.helper_site);
            self.asm.store_constant(Dword, slot, self.unit.handlers[self.address].0 as i32);
        }
    }

    pub(super) fn record_scan_start(&mut self, cell: Reg) {
        if self.unit.counters.is_some() {
            self.asm.store(Qword, field(SCAN_START), cell);
        }
    }

    /// For any instruction of the profile's effect class.
    pub(super) fn tally(&mut self, op: Op) {
        let Some(counters) = self.unit.counters else { return };
        match op {
            Op::Tally { tally } => self.checkpoint(counters, tally),
            Op::TallyCell { tally, cell, factor, amount } => {
                self.wrapped_affine(cell, factor, amount);
                self.add_to_tally(counters.tally(tally));
            }
            Op::TallySeries { tally, times, cell, factor, amount, increment } => {
                self.wrapped_affine(cell, factor, amount);
                match self.cell_type().wrap(increment.0) {
                    0 => self.tally_product(counters.tally(tally), times),
                    increment => self.tally_series(tally, times, increment),
                }
            }
            Op::TallyFrom { cell } => {
                self.load_cell_address(cell);
                self.record_scan_start(T0);
            }
            Op::TallyTravel { tally, cell, stride } => {
                self.count_moves(cell, stride);
                self.add_to_tally(counters.tally(tally));
            }
            _ => unreachable!("`{op}` is not for a profile"),
        }
    }

    /// A function's first checkpoint counts its calls. One before a return stops for a sample, so
    /// that the frame which a tick has interrupted is still on the stack.
    fn checkpoint(&mut self, counters: Counters, tally: TallyId) {
        if self.address == 0 {
            return self.increment(counters.tally(tally) + offset_of!(WideCounter, low));
        }
        let flag = self.absolute(T0, counters.due_flag);
        self.asm.compare_constant(Byte, flag, 0);
        let exit = self.side_exit(self.group.start, ExitReason::Sample);
        self.asm.jump_if(Condition::EQUAL.is(false), exit);
    }

    /// Adds `T0` to the [`WideCounter`] at that address.
    fn add_to_tally(&mut self, counter: usize) {
        let low = self.absolute(T1, counter + offset_of!(WideCounter, low));
        self.asm.load(Qword, T2, low);
        self.asm.alu(Alu::Add, Qword, T2, T0);
        self.asm.store(Qword, low, T2);
        self.asm.compare(Qword, T2, T0);
        let (counter, resume) = (counter + offset_of!(WideCounter, carries), self.asm.label());
        let carry = self.stub(Stub::Increment { counter, resume });
        self.asm.jump_if(Condition::BELOW, carry);
        self.asm.bind(resume);
    }

    /// Adds `T0 * times`. A product of two words is left to the interpreter.
    fn tally_product(&mut self, counter: usize, times: Register) {
        let times = self.read(times);
        self.asm.multiply_wide(times);
        self.asm.test(Qword, T2);
        self.slow_path_if(Condition::EQUAL.is(false));
        self.add_to_tally(counter);
    }

    /// The first term is in `T0`.
    fn tally_series(&mut self, TallyId(counter): TallyId, times: Register, increment: u64) {
        let [machine, counter_argument, times_argument, first, increment_argument, _] = ARGUMENTS;
        // An argument may be a cache or scratch register, so those are read first.
        let times = self.read(times);
        self.asm.copy(times_argument, times);
        self.asm.copy(first, T0);
        self.asm.copy(machine, MACHINE);
        self.asm.load_constant(counter_argument, counter.into());
        self.asm.load_constant(increment_argument, increment as i64);
        self.call_helper(helpers::tally_series as _);
    }

    /// Sets `T0` to the moves by `stride` from the start of the latest scan to the cell. The last
    /// may have stopped short, at an end of the tape, so the quotient is rounded up.
    fn count_moves(&mut self, cell: Cell, stride: Stride) {
        self.load_cell_address(cell);
        self.asm.alu(Alu::Sub, Qword, T0, field(SCAN_START));
        let bytes = u64::from(stride.unsigned_abs().get()) * self.width() as u64;
        self.asm.affine(T0, T0, stride.get().signum().into(), bytes as i64 - 1);
        match bytes {
            1 => {}
            _ if bytes.is_power_of_two() => self.asm.shift(Shift::Right, T0, bytes.ilog2()),
            // The reciprocal is exact enough for any distance below 2^46.
            _ => {
                self.asm.load_constant(T1, (u64::MAX / bytes + 1) as i64);
                self.asm.multiply_high(T1);
                self.asm.copy(T0, T2);
            }
        }
    }
}
