//! Scans that look at one cell at a time.
//!
//! A scan is two instructions. Most scans are short, so the first only [`Probe`]s a few cells, and
//! skips the second if that is enough. The processor can guess where its branches go, whereas it
//! would have to wait for a position that vector instructions compute.

use std::hint::cold_path;
use std::ops::ControlFlow::{Break, Continue};

use super::motion::Travel;
use crate::bytecode::Cell;
use crate::interpreter::bounds::Bounds;
use crate::interpreter::cells::{Cells, Distance};
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Exit, Flow, Leave, Part, Threaded};

pub(crate) const PROBED_CELLS: i32 = 4;

/// What a scan looks for, and how far apart.
#[derive(Clone, Copy)]
pub(crate) struct Search<C: Cells> {
    pub(crate) stride: Distance<C>,
    pub(crate) until: C::Constant,
}

impl<C: Cells> Search<C> {
    #[inline(always)]
    fn is_over(&self, cpu: &Cpu<'_>) -> bool {
        cpu.get::<C>(Cell::CURRENT) == cpu.wrap::<C>(self.until.into())
    }

    /// Moves past a few cells, unless one of them ends the search. They must all be on the tape,
    /// and the one after them too.
    #[inline(always)]
    fn probe(&self, cpu: &mut Cpu<'_>) -> bool {
        let stride = self.stride.bytes(cpu.cell_type());
        for _ in 0..PROBED_CELLS {
            if self.is_over(cpu) {
                return true;
            }
            cpu.hot.cell = cpu.hot.cell.wrapping_offset(stride);
        }
        false
    }

    /// Ends a search that has run into an `end` of the tape, from which it can never move on.
    #[inline(always)]
    pub(super) fn stop_at(&self, end: *mut u8, cpu: &mut Cpu<'_>) -> Flow {
        cpu.hot.cell = end;
        if self.is_over(cpu) { Continue(()) } else { Break(Leave::For(Exit::Stuck)) }
    }
}

/// The start of a scan. A guard for the cells that it probes must come directly before it.
#[derive(Clone, Copy)]
pub(crate) struct Probe<C: Cells>(pub(crate) Search<C>);

impl<C: Cells> Part<C> for Probe<C> {
    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        match self.0.probe(cpu) {
            true => Break(Leave::Skipping(Threaded::<Scan<C>>::WORDS)),
            false => Continue(()),
        }
    }
}

/// The rest of a scan. Every method has these same operands, so that a probe knows what to skip.
#[derive(Clone, Copy)]
pub(crate) struct Scan<C: Cells> {
    pub(crate) search: Search<C>,
    /// Where there is room for a probe.
    pub(crate) bounds: Bounds,
    pub(crate) lanes: Lanes,
    /// For what follows the scan.
    pub(crate) guard: Travel<C>,
}

/// How long the rest of a scan is. It is the last handler of its group.
#[cfg(native)]
pub(crate) const TAIL_WORDS: usize = {
    assert!(size_of::<Scan<u8>>() == size_of::<Scan<u64>>());
    Threaded::<Scan<u8>>::WORDS
};

/// How the cells that a scan visits lie in a window of bytes that is compared at once.
#[derive(Clone, Copy, Default)]
pub(crate) struct Lanes {
    /// A bit for each byte of the window, set where a visited cell starts.
    pub(super) visited: u64,
    /// In bytes, from one window to the next.
    pub(super) advance: usize,
}

impl<C: Cells> Part<C> for Scan<C> {
    const OVERDRAWS: bool = true;

    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        self.find(cpu)?;
        self.guard.run(cpu)
    }
}

impl<C: Cells> Scan<C> {
    #[inline(always)]
    fn find(&self, cpu: &mut Cpu<'_>) -> Flow {
        let Self { search, bounds, .. } = self;
        while bounds.admit(cpu.hot.cell) {
            cpu.hot.fuel -= 1;
            if search.probe(cpu) {
                return Continue(());
            }
        }
        cold_path();
        while !search.is_over(cpu) {
            let next = cpu.hot.cell.wrapping_offset(search.stride.bytes(cpu.cell_type()));
            cpu.hot.cell = next.max(cpu.machine.first).min(cpu.machine.last);
            if cpu.hot.cell != next {
                return search.stop_at(cpu.hot.cell, cpu);
            }
        }
        Continue(())
    }
}
