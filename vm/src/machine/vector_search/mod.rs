//! The search loop of a scan, which compares a 64-byte window of the tape at once.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "aarch64")]
mod neon;

use std::marker::PhantomData;

#[cfg(target_arch = "x86_64")]
pub(crate) use self::avx2::is_available;
#[cfg(target_arch = "x86_64")]
use self::avx2::matches;
#[cfg(target_arch = "aarch64")]
pub(crate) use self::neon::is_available;
#[cfg(target_arch = "aarch64")]
use self::neon::matches;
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

    /// `None` if the stride goes the other way or is too long, or the processor has no vectors.
    pub(crate) fn lanes(stride: Stride) -> Option<Lanes> {
        let gap = usize::from(stride.get().unsigned_abs()) * Self::WIDTH;
        let cells = WINDOW_BYTES.div_ceil(gap);
        if RIGHTWARD != (stride.get() > 0) || cells < MIN_LANES {
            return None;
        }
        let visited = (0..cells).map(|cell| 1 << Self::START.abs_diff(cell * gap)).sum();
        is_available().then_some(Lanes { visited, advance: cells * gap })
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
            // SAFETY: `lanes` found the instructions. The window has a cell of the tape at one end,
            // and the margins are at least a window long.
            let found = unsafe { matches::<T>(window, until) } & visited;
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
}

#[cfg(test)]
mod tests {
    use super::*;

    fn each_cell_matches_alone<T>() {
        let (width, until) = (size_of::<T>(), u64::MAX >> (64 - 8 * size_of::<T>()));
        for start in (0..WINDOW_BYTES).step_by(width) {
            // Every other cell differs from the value in just one byte.
            let mut window = [u8::MAX; WINDOW_BYTES];
            for (index, cell) in window.chunks_mut(width).enumerate() {
                cell[index % width] -= u8::from(index * width != start);
            }
            // SAFETY: the test has checked for the instructions, and this is a whole window.
            let found = unsafe { matches::<T>(window.as_ptr(), until) };
            assert_eq!(found, ((1 << width) - 1) << start);
        }
    }

    #[test]
    fn a_match_sets_the_bits_of_its_own_cell() {
        if is_available() {
            each_cell_matches_alone::<u8>();
            each_cell_matches_alone::<u16>();
            each_cell_matches_alone::<u32>();
            each_cell_matches_alone::<u64>();
        }
    }
}
