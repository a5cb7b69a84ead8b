//! Fractions of two words.

use super::fives::{divide_modulo, power_of_five, split_fives, word_power};
use super::gcd::gcd;

/// In lowest terms, with a positive denominator. The numerator is never `i64::MIN`, so it can be
/// negated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::adic) struct Fraction {
    pub(in crate::adic) numerator: i64,
    pub(in crate::adic) denominator: i64,
}

#[inline]
fn common_factor(left: i64, right: i64) -> i64 {
    gcd(left.unsigned_abs(), right.unsigned_abs()) as i64
}

/// Divides both numbers by their gcd.
#[inline]
fn cancel(left: i64, right: i64) -> (i64, i64) {
    match common_factor(left, right) {
        1 => (left, right),
        common => (left / common, right / common),
    }
}

impl Fraction {
    /// The parts must be coprime, and the denominator positive.
    #[inline(always)]
    pub(in crate::adic) fn new(numerator: i128, denominator: i128) -> Option<Self> {
        let numerator = i64::try_from(numerator).ok().filter(|&it| it != i64::MIN)?;
        Some(Self { numerator, denominator: denominator.try_into().ok()? })
    }

    pub(in crate::adic) fn negated(self) -> Self {
        Self { numerator: -self.numerator, ..self }
    }

    pub(in crate::adic) fn inverse(self) -> Option<Self> {
        let numerator = self.denominator * self.numerator.signum();
        (numerator != 0).then_some(Self { numerator, denominator: self.numerator.abs() })
    }

    /// Only a factor that the denominators share can cancel (Knuth, section 4.5.1).
    pub(in crate::adic) fn add(self, other: Self) -> Option<Self> {
        let wide = |left: i64, right: i64| i128::from(left) * i128::from(right);
        let common = common_factor(self.denominator, other.denominator);
        if common == 1 {
            let sum =
                wide(self.numerator, other.denominator) + wide(other.numerator, self.denominator);
            return Self::new(sum, wide(self.denominator, other.denominator));
        }
        let (own_part, other_part) = (self.denominator / common, other.denominator / common);
        let sum = wide(self.numerator, other_part) + wide(other.numerator, own_part);
        let (numerator, kept) = cancel(sum.try_into().ok()?, common);
        Self::new(numerator.into(), wide(own_part, other_part * kept))
    }

    pub(in crate::adic) fn multiply(self, other: Self) -> Option<Self> {
        let (a, d) = cancel(self.numerator, other.denominator);
        let (c, b) = cancel(other.numerator, self.denominator);
        Self::new(a.checked_mul(c)?.into(), b.checked_mul(d)?.into())
    }

    /// The quotient, less its digits right of the point.
    pub(super) fn divide(self, other: Self) -> Option<Self> {
        let quotient = self.multiply(other.inverse()?)?;
        let (digits, unit) = split_fives(quotient.denominator as u64);
        if digits == 0 {
            return Some(quotient);
        }
        // Subtracting a multiple of the denominator keeps the fraction in lowest terms.
        let dropped = Self { denominator: unit as i64, ..quotient }.residue(digits);
        let rounded = i128::from(quotient.numerator) - i128::from(dropped) * i128::from(unit);
        Self::new(rounded / power_of_five(digits)?, unit.into())
    }

    /// The last `digits` digits, which must fit in a word. Five must not divide the denominator.
    pub(super) fn residue(self, digits: usize) -> u64 {
        let last = self.numerator.rem_euclid(word_power(digits) as i64) as u64;
        match self.denominator {
            1 => last,
            denominator => divide_modulo(last, denominator as u64, digits),
        }
    }

    pub(super) fn power(self, exponent: u32) -> Option<Self> {
        let numerator = self.numerator.checked_pow(exponent)?;
        Self::new(numerator.into(), self.denominator.checked_pow(exponent)?.into())
    }

    /// The rational square root, if there is one.
    pub(super) fn square_root(self) -> Option<Self> {
        let root = |square: i64| square.checked_isqrt().filter(|root| root * root == square);
        Some(Self { numerator: root(self.numerator)?, denominator: root(self.denominator)? })
    }
}
