//! The contents of a register that holds an Asic number or list.

use super::operators::{Operator, Unary};
use super::small::Small;
use super::word::{Fraction, Gaussian, WordNumber};

/// A word tagged by its low bits:
///
/// | tag | payload |
/// |---|---|
/// | `xxx0` | a small integer, so that addition needs no untagging and zero is all zero bits |
/// | `0101` | a + bi, with b ≠ 0: a in bits 4 to 33 and b in bits 34 to 63, both signed |
/// | `1001` | a fraction: the signed numerator in bits 4 to 33, the denominator less 2 above it |
/// | `0001` | the heap slot of any other exact number |
/// | `0011` | the heap slot of any other object |
///
/// The first three are *immediates*. An exact number has one representation, so an immediate
/// equals another exact number only if the two words are equal.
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

    pub(crate) const TAG_BITS: u32 = 4;
    pub(crate) const TAG_MASK: u64 = (1 << Self::TAG_BITS) - 1;
    pub(crate) const GAUSSIAN_TAG: u64 = 0b0101;
    const FRACTION_TAG: u64 = 0b1001;
    /// The width of each part of an immediate fraction or Gaussian integer.
    pub(crate) const PART_BITS: u32 = 30;
    const HIGH_PART: u32 = Self::TAG_BITS + Self::PART_BITS;

    #[inline(always)]
    pub(crate) const fn of(small: Small) -> Self {
        Self((small.0 << 1) as u64)
    }

    #[inline(always)]
    pub(super) fn of_digit(digit: u8) -> Self {
        Self::of(Small(digit.into()))
    }

    #[inline(always)]
    pub(super) fn at(slot: usize, is_exact: bool) -> Self {
        Self((slot as u64) << Self::TAG_BITS | if is_exact { 0b01 } else { 0b11 })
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
        usize::try_from(self.0 >> Self::TAG_BITS).ok().filter(|_| self.0 & 0b1101 == 1)
    }

    #[inline(always)]
    fn pack(tag: u64, low: i64, high: i64) -> Option<Self> {
        let biased = |part: i64| part.wrapping_add(1 << (Self::PART_BITS - 1)) as u64;
        let low_bits = (low as u64 & ((1 << Self::PART_BITS) - 1)) << Self::TAG_BITS;
        ((biased(low) | biased(high)) >> Self::PART_BITS == 0)
            .then_some(Self((high as u64) << Self::HIGH_PART | low_bits | tag))
    }

    #[inline(always)]
    fn low_part(self) -> i64 {
        (self.0 << Self::PART_BITS) as i64 >> Self::HIGH_PART
    }

    #[inline(always)]
    fn of_gaussian(Gaussian { real, imaginary }: Gaussian) -> Option<Self> {
        match imaginary {
            0 => Small::new(real).map(Self::of),
            _ => Self::pack(Self::GAUSSIAN_TAG, real, imaginary),
        }
    }

    /// A small integer or an immediate Gaussian integer.
    #[inline(always)]
    fn gaussian(self) -> Option<Gaussian> {
        if self.0 & Self::TAG_MASK == Self::GAUSSIAN_TAG {
            let imaginary = self.0 as i64 >> Self::HIGH_PART;
            return Some(Gaussian { real: self.low_part(), imaginary });
        }
        self.small().map(|real| Gaussian { real: real.0, imaginary: 0 })
    }

    /// The real and the imaginary part of such a number.
    #[cfg(jit)]
    pub(crate) fn gaussian_parts(self) -> Option<[i64; 2]> {
        self.gaussian().map(|Gaussian { real, imaginary }| [real, imaginary])
    }

    /// `None` if the number needs a heap slot.
    #[inline(always)]
    pub(super) fn of_immediate(number: WordNumber) -> Option<Self> {
        match number {
            WordNumber::Integer(integer) => Small::new(integer.try_into().ok()?).map(Self::of),
            WordNumber::Fraction(Fraction { numerator, denominator }) => {
                Self::pack(Self::FRACTION_TAG, numerator, denominator - 2)
            }
            WordNumber::Gaussian(gaussian) => Self::of_gaussian(gaussian),
        }
    }

    #[inline(always)]
    pub(super) fn immediate(self) -> Option<WordNumber> {
        match (self.small(), self.0 & Self::TAG_MASK) {
            (Some(small), _) => Some(WordNumber::Integer(small.0.into())),
            (_, Self::GAUSSIAN_TAG) => self.gaussian().map(WordNumber::Gaussian),
            (_, Self::FRACTION_TAG) => {
                let denominator = (self.0 >> Self::HIGH_PART) as i64 + 2;
                Some(WordNumber::Fraction(Fraction { numerator: self.low_part(), denominator }))
            }
            _ => None,
        }
    }

    /// The cheapest tier of an operator, which needs no heap: small integers, and the ring
    /// operations on immediate Gaussian integers. On `None`, use `Objects::try_operate`.
    #[inline(always)]
    pub(crate) fn try_operate(self, operator: Operator, right: Self) -> Option<Self> {
        if let (Some(left), Some(right)) = (self.small(), right.small()) {
            return left.operate(operator, right).map(Self::of);
        }
        let (left, right) = (self.gaussian()?, right.gaussian()?);
        Self::of_gaussian(match operator {
            Operator::Add => left.add(right)?,
            Operator::Subtract => left.subtract(right)?,
            Operator::Multiply => left.multiply(right)?,
            _ => return None,
        })
    }

    /// Likewise for a unary operator. On `None`, use `Objects::try_apply`.
    #[inline(always)]
    pub(crate) fn try_apply(self, unary: Unary) -> Option<Self> {
        let gaussian @ Gaussian { real, imaginary } = self.gaussian()?;
        match (unary, self.small()) {
            (Unary::TimesI, _) => Self::of_gaussian(Gaussian { real: -imaginary, imaginary: real }),
            (_, Some(small)) => small.apply(unary).map(Self::of),
            (Unary::Negate, _) => Self::pack(Self::GAUSSIAN_TAG, -real, -imaginary),
            (Unary::ComplexAbsolute, _) => Some(Self::of(Small(gaussian.magnitude() as i64))),
            _ => None,
        }
    }

    /// Equality, where the words alone decide it. On `None`, use `Objects::try_equal`.
    #[inline(always)]
    pub(crate) fn try_equal(self, other: Self) -> Option<bool> {
        let has_immediate = self.slot().is_none() || other.slot().is_none();
        (self.is_exact() && other.is_exact() && has_immediate).then_some(self == other)
    }
}
