//! What a handler works on, and the only code that reads or writes through its pointers.
//!
//! Whenever a handler runs, four things hold:
//!
//! - **The pointer is on the tape**, between `first` and `last`. Every move checks that, whatever
//!   the compiler may have proved, and the tape's margins cover every offset in the program.
//! - **The frame is on the stack**, with room for all the registers of the running function.
//! - **`ip` is at an instruction** of the program that `code` points to.
//! - **Registers and globals of the tree types hold good links.** They start as zero, the verifier
//!   proved that they are only given values of their own type, and a collection renews them all.

use super::cells::Cells;
use super::gauges::{Gauges, Way};
use super::program::Word;
use crate::adic::{self, Value};
use crate::arrows::{CellType, Dispatcher};
use crate::bytecode::{Cell, Global, Register};
use crate::streams::Streams;
use crate::tree::{Branches, Heap, Node, Parents};

/// The state that handlers pass on to one another in the processor's own registers.
#[derive(Clone, Copy)]
pub(super) struct Hot {
    pub(super) ip: *const Word,
    /// The current cell.
    pub(super) cell: *mut u8,
    /// The running function's first register.
    pub(super) frame: *mut u64,
    /// How many more steps may be taken before the driver has its turn.
    pub(super) fuel: i64,
}

/// The rest of the state, which stays in memory.
pub(crate) struct Machine {
    pub(crate) first: *mut u8,
    pub(super) last: *mut u8,
    pub(super) cell_type: CellType,
    pub(super) code: *const Word,
    /// No frame may reach past this.
    pub(crate) stack_end: *mut u64,
    /// The distance of the edge that is being taken.
    pub(super) hop_words: isize,
    /// Returns are no steps, but a long series of them must still be interruptible.
    pub(super) returns_left: u32,
    pub(crate) globals: Box<[u64]>,
    pub(crate) heap: Heap,
    pub(crate) numbers: adic::Heap,
    /// The register whose update needs its own copy of the pages on the way to a node.
    pub(super) to_own: (Register, Node),
    pub(crate) dispatcher: Dispatcher,
    pub(crate) streams: Streams,
    pub(super) gauges: Gauges,
    #[cfg(native)]
    pub(crate) gates: super::gates::Gates,
    #[cfg(native)]
    pub(crate) recent_lists: crate::native::RecentLists,
    /// Where the hot state rests while no handler runs.
    pub(super) parked: Hot,
}

pub(super) struct Cpu<'a> {
    pub(super) hot: Hot,
    pub(super) machine: &'a mut Machine,
}

impl Cpu<'_> {
    #[inline(always)]
    pub(super) fn cell_type(&self) -> CellType {
        self.machine.cell_type
    }

    #[inline(always)]
    pub(super) fn address<C: Cells>(&self, cell: Cell) -> *mut u8 {
        self.hot.cell.wrapping_offset(isize::from(cell.0) * C::width(self.cell_type()) as isize)
    }

    #[inline(always)]
    pub(super) fn get<C: Cells>(&self, cell: Cell) -> u64 {
        // SAFETY: the pointer is on the tape, and the margins cover every offset.
        unsafe { C::read(self.address::<C>(cell), self.cell_type()) }
    }

    #[inline(always)]
    pub(super) fn set<C: Cells>(&mut self, cell: Cell, bits: u64) {
        // SAFETY: the pointer is on the tape, and the margins cover every offset.
        unsafe { C::write(self.address::<C>(cell), bits, self.cell_type()) }
    }

    #[inline(always)]
    pub(super) fn update<C: Cells>(&mut self, cell: Cell, change: impl FnOnce(u64) -> u64) {
        self.set::<C>(cell, change(self.get::<C>(cell)));
    }

    /// The bits as a cell would hold them.
    #[inline(always)]
    pub(super) fn wrap<C: Cells>(&self, bits: u64) -> u64 {
        if C::IS_FIXED { C::constant(bits).into() } else { self.cell_type().wrap(bits) }
    }

    #[inline(always)]
    pub(super) fn holds<C: Cells>(&self, cell: Cell, stop: C::Constant) -> bool {
        C::is(self.get::<C>(cell), stop, self.cell_type())
    }

    /// The address of cell number `index`, or of the last cell if there is no such cell.
    #[inline(always)]
    fn numbered<C: Cells>(&self, index: u64) -> *mut u8 {
        let Machine { first, last, cell_type, .. } = *self.machine;
        let distance = index.saturating_mul(C::width(cell_type) as u64);
        first.wrapping_add(distance.min((last.addr() - first.addr()) as u64) as usize)
    }

    #[inline(always)]
    pub(super) fn get_numbered<C: Cells>(&self, index: u64) -> u64 {
        // SAFETY: `numbered` gives an address on the tape, and a margin follows the last cell.
        unsafe { C::read(self.numbered::<C>(index), self.cell_type()) }
    }

    /// Moves the pointer by any distance, stopping at either end.
    #[inline(always)]
    pub(super) fn leap<C: Cells>(&mut self, by: i64) {
        let index = (self.hot.cell.addr() - self.machine.first.addr()) / C::width(self.cell_type());
        self.hot.cell = self.numbered::<C>((index as u64).saturating_add_signed(by));
    }

    #[inline(always)]
    pub(super) fn register(&self, register: Register) -> u64 {
        // SAFETY: the verifier proved that the register is in the frame.
        unsafe { self.hot.frame.add(register.index()).read() }
    }

    #[inline(always)]
    pub(super) fn set_register(&mut self, register: Register, value: u64) {
        // SAFETY: the verifier proved that the register is in the frame.
        unsafe { self.hot.frame.add(register.index()).write(value) }
    }

    #[inline(always)]
    pub(super) fn integer(&self, register: Register) -> i64 {
        self.register(register) as i64
    }

    #[inline(always)]
    pub(super) fn set_integer(&mut self, register: Register, value: i64) {
        self.set_register(register, value as u64);
    }

    #[inline(always)]
    pub(super) fn value(&self, register: Register) -> Value {
        Value(self.register(register))
    }

    #[inline(always)]
    pub(super) fn branches(&self, register: Register) -> Branches {
        // SAFETY: the verifier proved the register's type, and its link is good.
        unsafe { Branches::from_bits(self.register(register)) }
    }

    #[inline(always)]
    pub(super) fn parents(&self, register: Register) -> Parents {
        // SAFETY: the verifier proved the register's type, and its link is good.
        unsafe { Parents::from_bits(self.register(register)) }
    }

    /// For an edge of the running handler, in a program whose edges are counted.
    #[inline(always)]
    pub(super) fn count_edge(&mut self, way: Way, times: u64) {
        let bytes = self.hot.ip.addr() - self.machine.code.addr();
        // SAFETY: such a program has a count for each word, and this handler is several long.
        unsafe {
            *self.machine.gauges.edges.as_mut_ptr().byte_add(bytes).add(way as usize) += times
        }
    }

    #[inline(always)]
    pub(super) fn global(&mut self, global: Global) -> &mut u64 {
        // SAFETY: the verifier proved that the global exists.
        unsafe { self.machine.globals.get_unchecked_mut(global.index()) }
    }
}
