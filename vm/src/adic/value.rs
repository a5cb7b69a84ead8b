//! The contents of a register that holds an Asic number or list.

use super::small::Small;

/// A word tagged by its two low bits:
///
/// | tag | payload |
/// |---|---|
/// | `x0` | a small integer, so that addition needs no untagging and zero is all zero bits |
/// | `01` | the heap slot of an exact number, which never equals a small integer |
/// | `11` | the heap slot of any other object |
///
/// Every bit pattern is safe to use: one that refers to no object gives a `TypeMismatch` error.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub(crate) struct Value(pub(crate) u64);

impl Value {
    pub(crate) const ZERO: Self = Self(0);
    pub(crate) const ONE: Self = Self::of(Small::ONE);
    /// A list under construction that has no item yet.
    pub(crate) const NOTHING: Self = Self(u64::MAX);

    #[inline(always)]
    pub(crate) const fn of(small: Small) -> Self {
        Self((small.0 << 1) as u64)
    }

    pub(super) fn of_digit(digit: u8) -> Self {
        Self::of(Small(digit.into()))
    }

    pub(super) fn at(slot: usize, is_exact: bool) -> Self {
        Self((slot as u64) << 2 | if is_exact { 0b01 } else { 0b11 })
    }

    #[inline(always)]
    pub(crate) fn small(self) -> Option<Small> {
        (self.0 & 1 == 0).then_some(Small(self.0 as i64 >> 1))
    }

    #[inline(always)]
    pub(crate) fn is_exact(self) -> bool {
        self.0 & 0b11 != 0b11
    }

    #[inline(always)]
    pub(super) fn slot(self) -> Option<usize> {
        usize::try_from(self.0 >> 2).ok().filter(|_| self.0 & 1 == 1)
    }
}
