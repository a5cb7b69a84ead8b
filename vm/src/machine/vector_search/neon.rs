//! Compares a window with NEON.

use std::arch::aarch64::{
    uint8x16_t, vandq_u8, vceqq_u8, vceqq_u16, vceqq_u32, vceqq_u64, vdupq_n_u8, vdupq_n_u16,
    vdupq_n_u32, vdupq_n_u64, vgetq_lane_u64, vld1q_u8, vpaddq_u8, vreinterpretq_u8_u16,
    vreinterpretq_u8_u32, vreinterpretq_u8_u64, vreinterpretq_u16_u8, vreinterpretq_u32_u8,
    vreinterpretq_u64_u8,
};

use super::WINDOW_BYTES;

const VECTOR_BYTES: usize = size_of::<uint8x16_t>();
const _: () = assert!(WINDOW_BYTES == 4 * VECTOR_BYTES);

/// Byte `n` has only bit `n` set.
const BIT_OF_EACH_BYTE: u64 = 0x8040_2010_0804_0201;

/// This file is only compiled for targets that have NEON.
pub(crate) fn is_available() -> bool {
    true
}

/// A bit for each byte of the window that is in a cell with the value `until`.
///
/// # Safety
/// The window must be readable.
#[inline(always)]
pub(super) unsafe fn matches<T>(window: *const u8, until: u64) -> u64 {
    // SAFETY: the target has NEON, and the four vectors make up the window.
    unsafe {
        // NEON cannot gather a bit from each byte, but three pairwise sums add up eight bytes.
        let bits = vreinterpretq_u8_u64(vdupq_n_u64(BIT_OF_EACH_BYTE));
        let vector = |index: usize| {
            vandq_u8(compare::<T>(vld1q_u8(window.add(index * VECTOR_BYTES)), until), bits)
        };
        let fours = vpaddq_u8(vpaddq_u8(vector(0), vector(1)), vpaddq_u8(vector(2), vector(3)));
        vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(fours, fours)))
    }
}

/// Sets every bit of the cells that are equal to `until`.
#[inline]
#[target_feature(enable = "neon")]
fn compare<T>(cells: uint8x16_t, until: u64) -> uint8x16_t {
    match size_of::<T>() {
        1 => vceqq_u8(cells, vdupq_n_u8(until as u8)),
        2 => {
            vreinterpretq_u8_u16(vceqq_u16(vreinterpretq_u16_u8(cells), vdupq_n_u16(until as u16)))
        }
        4 => {
            vreinterpretq_u8_u32(vceqq_u32(vreinterpretq_u32_u8(cells), vdupq_n_u32(until as u32)))
        }
        _ => vreinterpretq_u8_u64(vceqq_u64(vreinterpretq_u64_u8(cells), vdupq_n_u64(until))),
    }
}
