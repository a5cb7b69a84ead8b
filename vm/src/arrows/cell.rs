//! The arithmetic of one cell. The optimiser and the engines share it, so they cannot disagree.
//!
//! A cell's *bits* are a `u64` of which only the low `CellType::bits` count. Sums, products and
//! powers of bits are right for every type at once; only what is here needs to know the type.

use std::fmt;
use std::num::NonZeroU64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct CellType {
    bits: u8,
    /// Follows from `bits`, but handlers need it too often to work it out.
    width: u8,
    signed: bool,
}

impl CellType {
    /// The type that every program starts with.
    pub const INITIAL: Self = Self { bits: 32, width: 4, signed: false };

    /// `None` unless `bits` is from 1 to 64.
    pub fn new(bits: u64, signed: bool) -> Option<Self> {
        let bits = u8::try_from(bits).ok().filter(|bits| (1..=64).contains(bits))?;
        Some(Self { bits, width: bits.div_ceil(8).next_power_of_two(), signed })
    }

    pub fn bits(self) -> u32 {
        self.bits.into()
    }

    pub(crate) fn is_signed(self) -> bool {
        self.signed
    }

    /// The bytes that a cell takes on the tape: 1, 2, 4 or 8.
    #[inline]
    pub(crate) fn width(self) -> usize {
        self.width.into()
    }

    /// Whether a character is one byte, rather than UTF-8.
    pub(crate) fn holds_bytes(self) -> bool {
        self.bits <= 8
    }

    /// Clears the bits that do not count.
    #[inline]
    pub fn wrap(self, bits: u64) -> u64 {
        bits & (u64::MAX >> (64 - self.bits))
    }

    /// The cell's value modulo 2^64: wrapped, then extended by its sign if it has one.
    #[inline]
    pub fn extend(self, bits: u64) -> u64 {
        let unused = 64 - self.bits;
        match self.signed {
            true => ((bits << unused) as i64 >> unused) as u64,
            false => self.wrap(bits),
        }
    }

    #[inline]
    pub fn value(self, bits: u64) -> i128 {
        match self.signed {
            true => (self.extend(bits) as i64).into(),
            false => self.wrap(bits).into(),
        }
    }

    /// Whether a cell of this type can ever equal `sentinel`.
    pub fn holds(self, sentinel: Sentinel) -> bool {
        self.value(sentinel.bits()) == sentinel.value()
    }

    /// Rounds toward zero.
    #[inline]
    pub fn divide(self, bits: u64, divisor: NonZeroU64) -> u64 {
        self.on_magnitude(bits, |magnitude| magnitude / divisor)
    }

    /// Takes the sign of the cell.
    #[inline]
    pub fn remainder(self, bits: u64, divisor: NonZeroU64) -> u64 {
        self.on_magnitude(bits, |magnitude| magnitude % divisor)
    }

    #[inline]
    fn on_magnitude(self, bits: u64, operation: impl Fn(u64) -> u64) -> u64 {
        let extended = self.extend(bits);
        match self.signed && (extended as i64) < 0 {
            true => operation(extended.wrapping_neg()).wrapping_neg(),
            false => operation(extended),
        }
    }
}

impl fmt::Display for CellType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 'S' } else { 'U' }, self.bits)
    }
}

/// `base` to the power `exponent`, modulo 2^64.
#[inline]
pub fn power(mut base: u64, mut exponent: u64) -> u64 {
    let mut result = 1_u64;
    while exponent != 0 {
        if exponent & 1 == 1 {
            result = result.wrapping_mul(base);
        }
        base = base.wrapping_mul(base);
        exponent >>= 1;
    }
    result
}

/// The value that ends a loop (UPL's STOP), exactly as written: from -2^63 to 2^64-1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
// With its padding it would be the largest operand, and make every instruction a third longer.
#[repr(Rust, packed)]
pub struct Sentinel {
    bits: u64,
    negative: bool,
}

impl Sentinel {
    pub const ZERO: Self = Self { bits: 0, negative: false };

    pub fn new(value: i128) -> Option<Self> {
        let range = i128::from(i64::MIN)..=i128::from(u64::MAX);
        range.contains(&value).then_some(Self { bits: value as u64, negative: value < 0 })
    }

    /// The value modulo 2^64.
    pub fn bits(self) -> u64 {
        self.bits
    }

    pub fn value(self) -> i128 {
        match self.negative {
            true => (self.bits as i64).into(),
            false => self.bits.into(),
        }
    }
}

impl fmt::Display for Sentinel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value().fmt(f)
    }
}
