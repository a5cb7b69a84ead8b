//! Kernels on magnitudes, stored as slices of words with the lowest first.
//!
//! They cover the cases where dashu is well behind GMP. They know nothing of limits or signs.

mod fft;
mod lehmer;
mod linear;
mod short_division;

pub(super) use self::fft::{Fft, FftShape};
pub(super) use self::lehmer::half_gcd;
pub(super) use self::linear::{
    WORD_BITS, add, bit_length, compare, multiply_by_word, shift_right, subtract,
    subtract_multiple, top_bits,
};
pub(super) use self::short_division::{divide_by_odd_word, remainder_by_word};
