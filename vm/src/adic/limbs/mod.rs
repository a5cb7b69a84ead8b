//! Kernels on magnitudes, stored as slices of words with the lowest first.
//!
//! They cover the cases where dashu is well behind GMP. They know nothing of limits or signs.

mod fft;
mod lehmer;
mod linear;
mod short_division;
#[cfg(not(target_family = "wasm"))]
mod sums;
#[cfg(target_family = "wasm")]
mod sums_without_flags;

pub(super) use self::fft::{Fft, FftShape};
pub(super) use self::lehmer::half_gcd;
pub(super) use self::linear::{WORD_BITS, bit_length, compare, shift_right, top_bits};
pub(super) use self::short_division::{divide_by_odd_word, remainder_by_word};
#[cfg(not(target_family = "wasm"))]
pub(super) use self::sums::{add, multiply_by_word, subtract, subtract_multiple};
#[cfg(target_family = "wasm")]
pub(super) use self::sums_without_flags::{add, multiply_by_word, subtract, subtract_multiple};
