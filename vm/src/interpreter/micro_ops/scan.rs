//! Scans that test one cell at a time.
//!
//! A scan is two handlers. Most scans are short, so the first only [`Probe`]s a few cells, and
//! skips the second if that is enough. The processor can predict a probe's branches, whereas it
//! would have to wait for a position that vector instructions compute.

use std::hint::cold_path;
use std::ops::ControlFlow::{Break, Continue};

use super::micro_op;
use super::moves::{GuardedMove, fail_if_fenced};
use crate::bytecode::Cell;
use crate::interpreter::bounds::Bounds;
use crate::interpreter::cell_access::{CellAccess, Distance};
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Flow, MicroOp, Next, Threaded};
use crate::machine::Exit;
use crate::machine::scan::{Lanes, PROBED_CELLS};

/// What a scan looks for, and how far apart.
#[derive(Clone, Copy)]
pub(crate) struct Search<C: CellAccess> {
    pub(crate) stride: Distance<C>,
    pub(crate) until: C::Constant,
}

/// # Safety
/// Each of these requires the handler contract.
impl<C: CellAccess> Search<C> {
    #[inline(always)]
    unsafe fn is_match(&self, cpu: &Cpu<'_>) -> bool {
        // SAFETY: the caller's contract is passed on.
        unsafe { cpu.get::<C>(Cell::CURRENT) == cpu.wrap::<C>(self.until.into()) }
    }

    /// Moves past a few cells, unless one matches. They and the next one must be on the tape.
    #[inline(always)]
    unsafe fn probe(&self, cpu: &mut Cpu<'_>) -> bool {
        let stride = self.stride.bytes(cpu.cell_type());
        for _ in 0..PROBED_CELLS {
            // SAFETY: the caller guarantees that the pointer stays on the tape.
            if unsafe { self.is_match(cpu) } {
                return true;
            }
            cpu.hot.cell = cpu.hot.cell.wrapping_offset(stride);
        }
        false
    }

    /// Ends a search that has reached `end`, the first or the last cell, and so cannot move on.
    #[inline(always)]
    pub(super) unsafe fn stop_at(&self, end: *mut u8, cpu: &mut Cpu<'_>) -> Flow {
        cpu.hot.cell = end;
        fail_if_fenced(cpu)?;
        // SAFETY: that cell is on the tape.
        match unsafe { self.is_match(cpu) } {
            true => Continue(()),
            false => Break(Next::Exit(Exit::EndlessScan)),
        }
    }
}

/// The first handler of a scan. A guard for the cells that it probes must come directly before it.
#[derive(Clone, Copy)]
pub(crate) struct Probe<C: CellAccess>(pub(crate) Search<C>);

micro_op!(Probe<C>, |Self(search), cpu| match search.probe(cpu) {
    true => Break(Next::Skip(Threaded::<Scan<C>>::WORDS)),
    false => Continue(()),
});

/// The second handler of a scan. The vector form has the same operands, so that a probe and
/// machine code know its length.
#[derive(Clone, Copy)]
pub(crate) struct Scan<C: CellAccess> {
    pub(crate) search: Search<C>,
    /// Where there is room for a probe.
    pub(crate) bounds: Bounds,
    #[cfg_attr(not(vector_search), expect(dead_code))]
    pub(crate) lanes: Lanes,
    /// For the code after the scan.
    pub(crate) guard: GuardedMove<C>,
}

#[cfg(jit)]
const _: () = {
    use crate::machine::scan::SEARCH_HANDLER_WORDS;
    assert!(Threaded::<Scan<u8>>::WORDS == SEARCH_HANDLER_WORDS);
    assert!(Threaded::<Scan<u64>>::WORDS == SEARCH_HANDLER_WORDS);
};

impl<C: CellAccess> MicroOp<C> for Scan<C> {
    const USES_FUEL: bool = true;

    #[inline(always)]
    unsafe fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        // SAFETY: the caller's contract is passed on.
        unsafe {
            self.find(cpu)?;
            self.guard.run(cpu)
        }
    }
}

impl<C: CellAccess> Scan<C> {
    /// # Safety
    /// The handler contract must hold.
    #[inline(always)]
    unsafe fn find(&self, cpu: &mut Cpu<'_>) -> Flow {
        let Self { search, bounds, .. } = self;
        // SAFETY: `bounds` covers a probe, and each single move is clamped to the tape.
        unsafe {
            while bounds.contain(cpu.hot.cell) {
                cpu.hot.fuel -= 1;
                if search.probe(cpu) {
                    return Continue(());
                }
            }
            cold_path();
            while !search.is_match(cpu) {
                let next = cpu.hot.cell.wrapping_offset(search.stride.bytes(cpu.cell_type()));
                cpu.hot.cell = next.max(cpu.machine.first_cell).min(cpu.machine.last_cell);
                if cpu.hot.cell != next {
                    return search.stop_at(cpu.hot.cell, cpu);
                }
            }
        }
        Continue(())
    }
}
