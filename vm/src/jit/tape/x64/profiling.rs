//! The counters and checkpoints of a profiled run. In any other run, none of this emits code.

use std::mem::offset_of;

use super::assembler::Size::{Byte, Dword, Qword};
use super::assembler::{Alu, Condition, Operand, R8, RAX, RCX, RDI, RDX, RSI, Reg, Shift, Unary};
use super::exits::Stub;
use super::{Compiler, MACHINE, field};
use crate::bytecode::{Address, Cell, Op, Register, Stride, TallyId};
use crate::jit::helpers;
use crate::jit::instrumentation::Counters;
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
    fn absolute(&mut self, base: Reg, address: usize) -> Operand {
        self.asm.load_constant(base, address as i64);
        Operand::Memory(base, 0)
    }

    /// It changes `rax` and the flags.
    pub(super) fn increment(&mut self, counter: usize) {
        let counter = self.absolute(RAX, counter);
        self.asm.alu_constant(Alu::Add, Qword, counter, 1);
    }

    /// The counter for the current jump or branch.
    pub(super) fn edge_counter(&self) -> Option<usize> {
        self.unit.counters.map(|counters| counters.taken(self.address))
    }

    /// Counts the current branch as taken if the condition holds, with no branch of its own.
    pub(super) fn count_edge_if(&mut self, condition: Condition) {
        let Some(counter) = self.edge_counter() else { return };
        self.asm.load_constant(RAX, 0);
        self.asm.load_constant(RDX, 1);
        self.asm.load_if(condition, RAX, RDX);
        let counter = self.absolute(RDX, counter);
        self.asm.load(Qword, RCX, counter);
        self.asm.alu(Alu::Add, Qword, RCX, RAX);
        self.asm.store(Qword, counter, RCX);
    }

    /// Lets a tick in the helper that is about to be called find this group. It changes `rax`.
    pub(super) fn record_helper_site(&mut self) {
        if let Some(counters) = self.unit.counters {
            let slot = self.absolute(RAX, counters.helper_site);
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
                self.asm.load_address(RAX, self.home(cell).1);
                self.record_scan_start(RAX);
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
        let flag = self.absolute(RAX, counters.due_flag);
        self.asm.alu_constant(Alu::Cmp, Byte, flag, 0);
        let exit = self.side_exit(self.group.start, ExitReason::Sample);
        self.asm.jump_if(Condition::EQUAL.is(false), exit);
    }

    /// Adds `rax` to the [`WideCounter`] at that address.
    fn add_to_tally(&mut self, counter: usize) {
        let low = self.absolute(RCX, counter + offset_of!(WideCounter, low));
        self.asm.load(Qword, RDX, low);
        self.asm.alu(Alu::Add, Qword, RDX, RAX);
        self.asm.store(Qword, low, RDX);
        self.asm.alu(Alu::Cmp, Qword, RDX, RAX);
        let (counter, resume) = (counter + offset_of!(WideCounter, carries), self.asm.label());
        let carry = self.stub(Stub::Increment { counter, resume });
        self.asm.jump_if(Condition::BELOW, carry);
        self.asm.bind(resume);
    }

    /// Adds `rax * times`. A product of two words is left to the interpreter.
    fn tally_product(&mut self, counter: usize, times: Register) {
        let times = self.read(times);
        self.asm.unary(Unary::MultiplyWide, times);
        self.asm.test(Qword, RDX);
        self.slow_path_if(Condition::EQUAL.is(false));
        self.add_to_tally(counter);
    }

    /// The first term is in `rax`.
    fn tally_series(&mut self, TallyId(counter): TallyId, times: Register, increment: u64) {
        let times = self.read(times);
        self.asm.copy(RDX, times);
        self.asm.copy(RCX, RAX);
        self.asm.copy(RDI, MACHINE);
        self.asm.load_constant(RSI, counter.into());
        self.asm.load_constant(R8, increment as i64);
        self.call_helper(helpers::tally_series as _);
    }

    /// Sets `rax` to the moves by `stride` from the start of the latest scan to the cell. The last
    /// may have stopped short, at an end of the tape, so the quotient is rounded up.
    fn count_moves(&mut self, cell: Cell, stride: Stride) {
        self.asm.load_address(RAX, self.home(cell).1);
        self.asm.alu(Alu::Sub, Qword, RAX, field(SCAN_START));
        let bytes = u64::from(stride.unsigned_abs().get()) * self.width() as u64;
        self.affine(RAX, RAX, stride.get().signum().into(), bytes as i64 - 1);
        match bytes {
            1 => {}
            _ if bytes.is_power_of_two() => self.asm.shift(Shift::Right, RAX, bytes.ilog2()),
            // The reciprocal is exact enough for any distance below 2^46.
            _ => {
                self.asm.load_constant(RCX, (u64::MAX / bytes + 1) as i64);
                self.asm.unary(Unary::MultiplyWide, RCX);
                self.asm.copy(RAX, RDX);
            }
        }
    }
}
