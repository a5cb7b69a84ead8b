//! Big-integer algorithms, as methods of `Context` so that they respect the run's limits.
//!
//! Numbers are dashu's `IBig`, and dashu does the mid-sized work. Operations with a one-word
//! operand use the kernels in `limbs`. Long products use an FFT, and long quotients, square roots,
//! gcds and radix conversions are reduced to those products.

mod basic;
mod division;
mod gcd;
mod modular;
mod multiplication;
mod radix;
mod square_root;
#[cfg(test)]
mod tests;

pub(super) use self::basic::{bit_range, bits, bytes_of, high_bits, log2, short_remainder};
pub(super) use self::division::{magnitude, quotient_from_top_words};
pub(super) use self::modular::{max_digits, word_residue};
pub(super) use self::radix::Radix;
