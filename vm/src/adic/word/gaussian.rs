//! Gaussian integers of two words.

use super::fives::{I, word_power};
use super::fraction::Fraction;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::adic) struct Gaussian {
    pub(in crate::adic) real: i64,
    pub(in crate::adic) imaginary: i64,
}

impl Gaussian {
    #[inline(always)]
    pub(in crate::adic) fn add(self, other: Self) -> Option<Self> {
        let real = self.real.checked_add(other.real)?;
        Some(Self { real, imaginary: self.imaginary.checked_add(other.imaginary)? })
    }

    #[inline(always)]
    pub(in crate::adic) fn subtract(self, other: Self) -> Option<Self> {
        let real = self.real.checked_sub(other.real)?;
        Some(Self { real, imaginary: self.imaginary.checked_sub(other.imaginary)? })
    }

    #[inline(always)]
    pub(in crate::adic) fn multiply(self, other: Self) -> Option<Self> {
        let (Self { real: a, imaginary: b }, Self { real: c, imaginary: d }) = (self, other);
        Some(Self {
            real: a.checked_mul(c)?.checked_sub(b.checked_mul(d)?)?,
            imaginary: a.checked_mul(d)?.checked_add(b.checked_mul(c)?)?,
        })
    }

    /// The quotient as a numerator and a real denominator, not in lowest terms.
    fn rationalize(self, divisor: Self) -> Option<(Self, i64)> {
        let conjugate = Self { imaginary: divisor.imaginary.checked_neg()?, ..divisor };
        Some((self.multiply(conjugate)?, divisor.multiply(conjugate)?.real))
    }

    /// The real and the imaginary part of the quotient.
    pub(in crate::adic) fn divide(self, other: Self) -> Option<[Fraction; 2]> {
        let (scaled, norm) = self.rationalize(other)?;
        let scale = Fraction::new(norm.into(), 1)?.inverse()?;
        let divide = |part: i64| Fraction::new(part.into(), 1)?.multiply(scale);
        Some([divide(scaled.real)?, divide(scaled.imaginary)?])
    }

    /// The quotient, if it is a Gaussian integer.
    pub(super) fn divide_exactly(self, other: Self) -> Option<Self> {
        let (scaled, norm) = self.rationalize(other)?;
        let divide = |part: i64| (part.checked_rem(norm)? == 0).then(|| part / norm);
        Some(Self { real: divide(scaled.real)?, imaginary: divide(scaled.imaginary)? })
    }

    pub(super) fn power(self, exponent: u32) -> Option<Self> {
        let mut power = Self { real: 1, imaginary: 0 };
        for bit in (0..u32::BITS - exponent.leading_zeros()).rev() {
            power = power.multiply(power)?;
            if exponent >> bit & 1 == 1 {
                power = power.multiply(self)?;
            }
        }
        Some(power)
    }

    /// The square root of a² + b², rounded down.
    #[inline(always)]
    pub(in crate::adic) fn magnitude(self) -> u64 {
        let (a, b) = (self.real.unsigned_abs(), self.imaginary.unsigned_abs());
        if a | b < 1 << 25 {
            // Below 2^52, a correctly rounded root cannot reach the next integer.
            return u64::from(((a * a + b * b) as i64 as f64).sqrt() as u32);
        }
        (u128::from(a).pow(2) + u128::from(b).pow(2)).isqrt() as u64
    }

    /// The last `digits` digits, which must fit in a word.
    pub(super) fn residue(self, digits: usize) -> u64 {
        let value = i128::from(self.real) + i128::from(self.imaginary) * i128::from(I);
        value.rem_euclid(word_power(digits).into()) as u64
    }
}
