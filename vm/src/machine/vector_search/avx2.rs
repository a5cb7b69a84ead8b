//! Compares a window with AVX2.

use std::arch::x86_64::{
    __m256i, _mm256_cmpeq_epi8, _mm256_cmpeq_epi16, _mm256_cmpeq_epi32, _mm256_cmpeq_epi64,
    _mm256_loadu_si256, _mm256_movemask_epi8, _mm256_set1_epi8, _mm256_set1_epi16,
    _mm256_set1_epi32, _mm256_set1_epi64x,
};

use super::WINDOW_BYTES;

pub(crate) fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
}

/// A bit for each byte of the window that is in a cell with the value `until`.
///
/// # Safety
/// The processor must have AVX2, and the window must be readable.
#[inline(always)]
pub(super) unsafe fn matches<T>(window: *const u8, until: u64) -> u64 {
    let mut equal = 0;
    for start in (0..WINDOW_BYTES).step_by(size_of::<__m256i>()) {
        // SAFETY: the caller guarantees both.
        let bits = unsafe {
            let cells = _mm256_loadu_si256(window.add(start).cast());
            _mm256_movemask_epi8(match size_of::<T>() {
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
