//! The second handler of a scan, on processors with vectors.

use std::hint::cold_path;

use super::scan::Scan;
use crate::bytecode::Stride;
use crate::interpreter::cell_access::CellAccess;
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Flow, MicroOp, Threaded};
use crate::machine::vector_search::{SearchResult, VectorSearch};

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct VectorScan<C: CellAccess, const RIGHTWARD: bool>(Scan<C>);

impl<C: CellAccess, const RIGHTWARD: bool> VectorScan<C, RIGHTWARD> {
    /// `None` unless a vector search suits the scan and the processor.
    pub(crate) fn threaded(scan: Scan<C>, stride: Stride) -> Option<Threaded<Self>> {
        let lanes =
            VectorSearch::<C::Constant, RIGHTWARD>::lanes(stride).filter(|_| C::IS_FIXED)?;
        Threaded::with_vectors(Self(Scan { lanes, ..scan }))
    }
}

impl<C: CellAccess, const RIGHTWARD: bool> MicroOp<C> for VectorScan<C, RIGHTWARD> {
    const USES_FUEL: bool = true;

    #[inline(always)]
    unsafe fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let Scan { search, lanes, .. } = self.0;
        let end = if RIGHTWARD { cpu.machine.last_cell } else { cpu.machine.first_cell };
        let (start, until) = (cpu.hot.cell, search.until.into());
        // SAFETY: both cells are on the tape, `threaded` chose the lanes, and the caller
        // guarantees the handler contract.
        unsafe {
            let SearchResult { at, windows } =
                VectorSearch::<C::Constant, RIGHTWARD>::run(start, end, until, lanes);
            cpu.hot.fuel -= windows;
            if VectorSearch::<C::Constant, RIGHTWARD>::is_past(at, end) {
                cold_path();
                search.stop_at(end, cpu)?;
            } else {
                cpu.hot.cell = at;
            }
            self.0.guard.run(cpu)
        }
    }
}
