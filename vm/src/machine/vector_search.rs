//! The search loop of a scan with AVX2, which compares a 64-byte window of the tape at once.

use std::arch::x86_64::{
    __m256i, _mm256_cmpeq_epi8, _mm256_cmpeq_epi16, _mm256_cmpeq_epi32, _mm256_cmpeq_epi64,
    _mm256_loadu_si256, _mm256_movemask_epi8, _mm256_set1_epi8, _mm256_set1_epi16,
    _mm256_set1_epi32, _mm256_set1_epi64x,
};
use std::marker::PhantomData;

use super::scan::{Lanes, SPARE_BYTES};
use crate::bytecode::Stride;

const WINDOW_BYTES: usize = 64;
const _: () = assert!(WINDOW_BYTES <= SPARE_BYTES);

/// With fewer cells to a window than this, a scalar loop is as fast.
const MIN_LANES: usize = 4;

#[repr(C)]
pub(crate) struct SearchResult {
    /// A matching cell, or an address past the end of the tape.
    pub(crate) at: *mut u8,
    /// How many windows had no match. Each is a step.
    pub(crate) windows: i64,
}

/// The search on cells as wide as `T`, in one direction.
pub(crate) struct VectorSearch<T, const RIGHTWARD: bool>(PhantomData<T>);

impl<T, const RIGHTWARD: bool> VectorSearch<T, RIGHTWARD> {
    const WIDTH: usize = size_of::<T>();

    /// The offset of the current cell in its window.
    const START: usize = if RIGHTWARD { 0 } else { WINDOW_BYTES - Self::WIDTH };

    /// `None` if the stride goes the other way or is too long, or the processor lacks AVX2.
    pub(crate) fn lanes(stride: Stride) -> Option<Lanes> {
        let gap = usize::from(stride.get().unsigned_abs()) * Self::WIDTH;
        let cells = WINDOW_BYTES.div_ceil(gap);
        if RIGHTWARD != (stride.get() > 0) || cells < MIN_LANES {
            return None;
        }
        let visited = (0..cells).map(|cell| 1 << Self::START.abs_diff(cell * gap)).sum();
        is_x86_feature_detected!("avx2").then_some(Lanes { visited, advance: cells * gap })
    }

    #[inline(always)]
    pub(crate) fn is_past(cell: *mut u8, end: *mut u8) -> bool {
        if RIGHTWARD { cell > end } else { cell < end }
    }

    /// Finds the first visited cell that holds `until`.
    ///
    /// # Safety
    /// `at` and `end` must be cells of one tape, and `lanes` must come from [`Self::lanes`].
    #[inline(always)]
    pub(crate) unsafe fn run(
        mut at: *mut u8,
        end: *mut u8,
        until: u64,
        Lanes { visited, advance }: Lanes,
    ) -> SearchResult {
        let mut windows = 0;
        while !Self::is_past(at, end) {
            let window = at.wrapping_sub(Self::START);
            // SAFETY: `lanes` found AVX2. The window has a cell of the tape at one end, and the
            // margins are at least a window long.
            let found = unsafe { Self::matches(window, until) } & visited;
            if found != 0 {
                let nearest = if RIGHTWARD { found.trailing_zeros() } else { found.ilog2() };
                at = window.wrapping_add(nearest as usize);
                break;
            }
            at = if RIGHTWARD { at.wrapping_add(advance) } else { at.wrapping_sub(advance) };
            windows += 1;
        }
        SearchResult { at, windows }
    }

    /// A bit for each byte of the window that is in a cell with the value `until`.
    ///
    /// # Safety
    /// The processor must have AVX2, and the window must be readable.
    #[inline(always)]
    unsafe fn matches(window: *const u8, until: u64) -> u64 {
        let mut equal = 0;
        for start in (0..WINDOW_BYTES).step_by(size_of::<__m256i>()) {
            // SAFETY: the caller guarantees both.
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
