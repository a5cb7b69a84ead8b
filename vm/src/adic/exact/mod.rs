//! Exact numbers: big integers, fractions and a + bi. Nothing here depends on the heap.

mod complex;
mod exponential;
mod number;
mod periodic;
mod rational;
mod reals;
mod roots;

pub(super) use self::number::Exact;
pub(super) use self::periodic::common_period;
pub(super) use self::rational::{Rational, RationalRef};
pub(super) use self::reals::Real;
