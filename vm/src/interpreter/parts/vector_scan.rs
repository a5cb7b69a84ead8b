//! Scans that compare a whole window of the tape at once, on processors with AVX2.

use std::arch::x86_64::{
    __m256i, _mm256_cmpeq_epi8, _mm256_cmpeq_epi16, _mm256_cmpeq_epi32, _mm256_cmpeq_epi64,
    _mm256_loadu_si256, _mm256_movemask_epi8, _mm256_set1_epi8, _mm256_set1_epi16,
    _mm256_set1_epi32, _mm256_set1_epi64x,
};
use std::hint::cold_path;

use super::scan::{Lanes, Scan};
use crate::bytecode::Stride;
use crate::interpreter::cells::Cells;
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Flow, Part, Threaded};
use crate::interpreter::program::SPARE_BYTES;

const WINDOW_BYTES: usize = 64;
const _: () = assert!(WINDOW_BYTES <= SPARE_BYTES);

/// With fewer cells to a window than this, one cell at a time is as fast.
const FEWEST_CELLS: usize = 4;

#[repr(C)]
struct Swept {
    at: *mut u8,
    /// How many were passed over. Each is a step.
    windows: i64,
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub(crate) struct VectorScan<C: Cells, const RIGHTWARD: bool>(Scan<C>);

impl<C: Cells, const RIGHTWARD: bool> VectorScan<C, RIGHTWARD> {
    const WIDTH: usize = size_of::<C::Constant>();

    /// Where the current cell is in its window.
    const HOME: usize = if RIGHTWARD { 0 } else { WINDOW_BYTES - Self::WIDTH };

    /// The instruction for a scan, if this method suits it and the processor.
    pub(crate) fn threaded(scan: Scan<C>, stride: Stride) -> Option<Threaded<Self>> {
        Threaded::with_avx2(Self(Scan { lanes: Self::lanes(stride)?, ..scan }))
    }

    fn lanes(stride: Stride) -> Option<Lanes> {
        let gap = usize::from(stride.get().unsigned_abs()) * Self::WIDTH;
        let cells = WINDOW_BYTES.div_ceil(gap);
        if !C::IS_FIXED || RIGHTWARD != (stride.get() > 0) || cells < FEWEST_CELLS {
            return None;
        }
        let visited = (0..cells).map(|cell| 1 << Self::HOME.abs_diff(cell * gap)).sum();
        Some(Lanes { visited, advance: cells * gap })
    }

    #[inline(always)]
    fn is_past(cell: *mut u8, end: *mut u8) -> bool {
        if RIGHTWARD { cell > end } else { cell < end }
    }

    /// Stops at a visited cell that holds `until`, or somewhere past `end`.
    #[inline(always)]
    fn sweep(
        mut at: *mut u8,
        end: *mut u8,
        until: u64,
        Lanes { visited, advance }: Lanes,
    ) -> Swept {
        let mut windows = 0;
        while !Self::is_past(at, end) {
            let window = at.wrapping_sub(Self::HOME);
            let found = Self::matches(window, until) & visited;
            if found != 0 {
                let nearest = if RIGHTWARD { found.trailing_zeros() } else { found.ilog2() };
                at = window.wrapping_add(nearest as usize);
                break;
            }
            at = if RIGHTWARD { at.wrapping_add(advance) } else { at.wrapping_sub(advance) };
            windows += 1;
        }
        Swept { at, windows }
    }

    /// A bit for each byte of the window that is in a cell with the value `until`.
    #[inline(always)]
    fn matches(window: *const u8, until: u64) -> u64 {
        let mut equal = 0;
        for start in (0..WINDOW_BYTES).step_by(size_of::<__m256i>()) {
            // SAFETY: `with_avx2` and `Sweeper::new` have found AVX2. The window has a cell of the
            // tape at one end, and the margins are at least a window long.
            let bits = unsafe {
                let cells = _mm256_loadu_si256(window.add(start).cast());
                _mm256_movemask_epi8(match Self::WIDTH {
                    1 => _mm256_cmpeq_epi8(cells, _mm256_set1_epi8(until as i8)),
                    2 => _mm256_cmpeq_epi16(cells, _mm256_set1_epi16(until as i16)),
                    4 => _mm256_cmpeq_epi32(cells, _mm256_set1_epi32(until as i32)),
                    _ => _mm256_cmpeq_epi64(cells, _mm256_set1_epi64x(until as i64)),
                })
            };
            equal |= u64::from(bits as u32) << start;
        }
        equal
    }
}

impl<C: Cells, const RIGHTWARD: bool> Part<C> for VectorScan<C, RIGHTWARD> {
    const OVERDRAWS: bool = true;

    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let Scan { search, lanes, .. } = self.0;
        let end = if RIGHTWARD { cpu.machine.last } else { cpu.machine.first };
        let Swept { at, windows } = Self::sweep(cpu.hot.cell, end, search.until.into(), lanes);
        cpu.hot.fuel -= windows;
        if Self::is_past(at, end) {
            cold_path();
            search.stop_at(end, cpu)?;
        } else {
            cpu.hot.cell = at;
        }
        self.0.guard.run(cpu)
    }
}

/// The same search, for machine code to call: Cranelift has no vectors this wide.
#[cfg(native)]
pub(crate) struct Sweeper {
    /// It takes the machine, the addresses of a cell and the end, the value, and the two fields below.
    pub(crate) function: *const (),
    pub(crate) visited: u64,
    pub(crate) advance: usize,
}

#[cfg(native)]
impl Sweeper {
    /// `None` unless this method suits the scan and the processor.
    pub(crate) fn new(cell_type: crate::arrows::CellType, stride: Stride) -> Option<Self> {
        let of_width = match cell_type.width() {
            1 => Self::of::<u8>,
            2 => Self::of::<u16>,
            4 => Self::of::<u32>,
            _ => Self::of::<u64>,
        };
        of_width(stride).filter(|_| is_x86_feature_detected!("avx2"))
    }

    fn of<C: Cells>(stride: Stride) -> Option<Self> {
        Self::toward::<C, true>(stride).or_else(|| Self::toward::<C, false>(stride))
    }

    fn toward<C: Cells, const RIGHTWARD: bool>(stride: Stride) -> Option<Self> {
        #[target_feature(enable = "avx2")]
        extern "sysv64" fn sweep<C: Cells, const RIGHTWARD: bool>(
            _machine: usize,
            at: *mut u8,
            end: *mut u8,
            until: u64,
            visited: u64,
            advance: usize,
        ) -> Swept {
            VectorScan::<C, RIGHTWARD>::sweep(at, end, until, Lanes { visited, advance })
        }

        let Lanes { visited, advance } = VectorScan::<C, RIGHTWARD>::lanes(stride)?;
        Some(Self { function: sweep::<C, RIGHTWARD> as _, visited, advance })
    }
}
