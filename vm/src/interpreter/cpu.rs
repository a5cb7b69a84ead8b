//! A running handler's view of the machine: unchecked access to cells, registers and globals.
//!
//! # The handler contract
//! The `unsafe` methods here, and every micro-op, require that:
//!
//! - the invariants of [`Machine`] hold for the hot state;
//! - each cell, register, global and jump target is an operand of a verified instruction of the
//!   running function, and a register or a global is used at the type that the table gives it.

use super::cell_access::CellAccess;
use super::context::{HotState, Locals};
use crate::adic::Value;
use crate::arrows::CellType;
use crate::bytecode::{Cell, Global, Register};
use crate::machine::{EdgeKind, Machine};
use crate::tree::{Branches, Parents};

pub(super) struct Cpu<'a> {
    pub(super) hot: HotState,
    pub(super) machine: &'a mut Machine,
    pub(super) locals: &'a mut Locals,
}

impl Cpu<'_> {
    #[inline(always)]
    pub(super) fn cell_type(&self) -> CellType {
        self.machine.cell_type
    }

    #[inline(always)]
    pub(super) fn address<C: CellAccess>(&self, cell: Cell) -> *mut u8 {
        self.hot.cell.wrapping_offset(isize::from(cell.0) * C::width(self.cell_type()) as isize)
    }

    /// The bits as a cell would hold them.
    #[inline(always)]
    pub(super) fn wrap<C: CellAccess>(&self, bits: u64) -> u64 {
        if C::IS_FIXED { C::constant(bits).into() } else { self.cell_type().wrap(bits) }
    }

    /// The address of cell number `index`, or of the last cell if there is no such cell.
    #[inline(always)]
    fn absolute_address<C: CellAccess>(&self, index: u64) -> *mut u8 {
        let Machine { first_cell, last_cell, cell_type, .. } = *self.machine;
        let distance = index.saturating_mul(C::width(cell_type) as u64);
        let limit = (last_cell.addr() - first_cell.addr()) as u64;
        first_cell.wrapping_add(distance.min(limit) as usize)
    }

    /// Moves the pointer by any distance, stopping at either end. Returns how far it went.
    #[inline(always)]
    pub(super) fn move_clamped<C: CellAccess>(&mut self, by: i64) -> i64 {
        let (first, width) = (self.machine.first_cell.addr(), C::width(self.cell_type()));
        let index_of = |cell: *mut u8| ((cell.addr() - first) / width) as u64;
        let start = index_of(self.hot.cell);
        self.hot.cell = self.absolute_address::<C>(start.saturating_add_signed(by));
        index_of(self.hot.cell).wrapping_sub(start) as i64
    }
}

/// # Safety
/// Each of these requires the handler contract.
impl Cpu<'_> {
    #[inline(always)]
    pub(super) unsafe fn get<C: CellAccess>(&self, cell: Cell) -> u64 {
        // SAFETY: the pointer is on the tape, and the margins cover every offset.
        unsafe { C::read(self.address::<C>(cell), self.cell_type()) }
    }

    #[inline(always)]
    pub(super) unsafe fn set<C: CellAccess>(&mut self, cell: Cell, bits: u64) {
        // SAFETY: the pointer is on the tape, and the margins cover every offset.
        unsafe { C::write(self.address::<C>(cell), bits, self.cell_type()) }
    }

    #[inline(always)]
    pub(super) unsafe fn update<C: CellAccess>(
        &mut self,
        cell: Cell,
        change: impl FnOnce(u64) -> u64,
    ) {
        // SAFETY: the caller's contract is passed on.
        unsafe { self.set::<C>(cell, change(self.get::<C>(cell))) }
    }

    #[inline(always)]
    pub(super) unsafe fn get_absolute<C: CellAccess>(&self, index: u64) -> u64 {
        // SAFETY: the address is on the tape, and a margin follows the last cell.
        unsafe { C::read(self.absolute_address::<C>(index), self.cell_type()) }
    }

    #[inline(always)]
    pub(super) unsafe fn register(&self, register: Register) -> u64 {
        // SAFETY: the verifier proved that the register is in the frame.
        unsafe { self.hot.frame.add(register.index()).read() }
    }

    #[inline(always)]
    pub(super) unsafe fn set_register(&mut self, register: Register, value: u64) {
        // SAFETY: the verifier proved that the register is in the frame.
        unsafe { self.hot.frame.add(register.index()).write(value) }
    }

    #[inline(always)]
    pub(super) unsafe fn integer(&self, register: Register) -> i64 {
        // SAFETY: the caller's contract is passed on.
        unsafe { self.register(register) as i64 }
    }

    #[inline(always)]
    pub(super) unsafe fn set_integer(&mut self, register: Register, value: i64) {
        // SAFETY: the caller's contract is passed on.
        unsafe { self.set_register(register, value as u64) }
    }

    #[inline(always)]
    pub(super) unsafe fn value(&self, register: Register) -> Value {
        // SAFETY: the caller's contract is passed on.
        Value(unsafe { self.register(register) })
    }

    /// The result must not outlive the handler.
    #[inline(always)]
    pub(super) unsafe fn branches(&self, register: Register) -> Branches {
        // SAFETY: the verifier proved the register's type, and no handler collects.
        unsafe { Branches::from_bits(self.register(register)) }
    }

    /// The result must not outlive the handler.
    #[inline(always)]
    pub(super) unsafe fn parents(&self, register: Register) -> Parents {
        // SAFETY: the verifier proved the register's type, and no handler collects.
        unsafe { Parents::from_bits(self.register(register)) }
    }

    #[inline(always)]
    pub(super) unsafe fn global(&mut self, global: Global) -> &mut u64 {
        // SAFETY: the verifier proved that the global exists.
        unsafe { self.machine.globals.get_unchecked_mut(global.index()) }
    }

    /// Counts an edge of the running handler. The code must have been decoded for a profile.
    #[inline(always)]
    pub(super) unsafe fn count_edge(&mut self, kind: EdgeKind, times: u64) {
        let bytes = self.hot.ip.addr() - self.locals.code.addr();
        let edges = self.machine.profile.edges.as_mut_ptr();
        // SAFETY: such code has a counter for each word, and this handler is several words long.
        unsafe { *edges.byte_add(bytes).add(kind as usize) += times }
    }
}
