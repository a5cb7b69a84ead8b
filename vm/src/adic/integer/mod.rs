//! Big-integer algorithms, as methods of `Context` so that they respect the run's limits.

mod basic;
mod folding;
mod modular;
mod radix;

pub(super) use self::basic::{bits, bytes_of, log2};
pub(super) use self::modular::max_digits;
