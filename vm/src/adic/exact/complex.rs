//! Numbers a + bi, where i is the square root of -1 that ends in 2.
//!
//! Five is (2 + i)(2 - i), and only the second factor ends in 0. So the parts of a 5-adic integer
//! may have fives in their denominators, as those of 1 ÷ (2 + i) do.

use std::ptr;

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::rational::{Rational, RationalRef};
use crate::adic::context::Context;
use crate::adic::error::CalcResult;
use crate::adic::integer::{bits, log2};
use crate::adic::operators::RingOp;
use crate::adic::word::{Gaussian, WORD_DIGITS};

/// From this size on, a product of Gaussian integers trades a multiplication for three additions.
const MIN_KARATSUBA_BITS: usize = 1024;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::adic) struct Complex {
    pub(in crate::adic) real: Rational,
    pub(in crate::adic) imaginary: Rational,
}

#[derive(Clone, Copy)]
pub(in crate::adic) struct ComplexRef<'a> {
    pub(in crate::adic) real: RationalRef<'a>,
    pub(in crate::adic) imaginary: RationalRef<'a>,
}

impl Complex {
    pub(super) fn as_ref(&self) -> ComplexRef<'_> {
        ComplexRef { real: self.real.as_ref(), imaginary: self.imaginary.as_ref() }
    }
}

impl<'a> ComplexRef<'a> {
    /// The parts, if both are integers.
    fn integers(self) -> Option<[&'a IBig; 2]> {
        let are_integers = self.real.denominator.is_one() && self.imaginary.denominator.is_one();
        are_integers.then_some([self.real.numerator, self.imaginary.numerator])
    }

    pub(super) fn to_word(self) -> Option<Gaussian> {
        let [real, imaginary] = self.integers()?;
        Some(Gaussian { real: real.try_into().ok()?, imaginary: imaginary.try_into().ok()? })
    }

    /// The product of the conjugate and i.
    fn swapped(self) -> Self {
        Self { real: self.imaginary, imaginary: self.real }
    }
}

impl Context<'_> {
    pub(super) fn complex_ring(
        &mut self,
        op: RingOp,
        x: ComplexRef<'_>,
        y: ComplexRef<'_>,
    ) -> CalcResult<Complex> {
        let (real, imaginary) = match op {
            RingOp::Add | RingOp::Subtract => (
                self.rational_ring(op, x.real, y.real)?,
                self.rational_ring(op, x.imaginary, y.imaginary)?,
            ),
            RingOp::Multiply if y.imaginary.is_zero() => (
                self.rational_ring(op, x.real, y.real)?,
                self.rational_ring(op, x.imaginary, y.real)?,
            ),
            RingOp::Multiply if x.imaginary.is_zero() => return self.complex_ring(op, y, x),
            RingOp::Multiply if let (Some(x), Some(y)) = (x.integers(), y.integers()) => {
                let [real, imaginary] = self.gaussian_product(x, y)?;
                (real.into(), imaginary.into())
            }
            RingOp::Multiply => {
                (self.dot(RingOp::Subtract, x, y)?, self.dot(RingOp::Add, x, y.swapped())?)
            }
        };
        Ok(Complex { real, imaginary })
    }

    fn gaussian_product(
        &mut self,
        [a, b]: [&IBig; 2],
        [c, d]: [&IBig; 2],
    ) -> CalcResult<[IBig; 2]> {
        if ptr::eq(a, c) && ptr::eq(b, d) {
            return Ok([self.multiply(&(a + b), &(a - b))?, self.multiply(a, b)? << 1]);
        }
        let (ac, bd) = (self.multiply(a, c)?, self.multiply(b, d)?);
        let imaginary = match [a, b, c, d].iter().all(|part| bits(part) >= MIN_KARATSUBA_BITS) {
            true => self.multiply(&(a + b), &(c + d))? - &ac - &bd,
            false => self.multiply(a, d)? + self.multiply(b, c)?,
        };
        Ok([ac - bd, imaginary])
    }

    /// The sum or difference of the product of the real parts and that of the imaginary parts.
    fn dot(&mut self, op: RingOp, x: ComplexRef<'_>, y: ComplexRef<'_>) -> CalcResult<Rational> {
        let first = self.rational_ring(RingOp::Multiply, x.real, y.real)?;
        let second = self.rational_ring(RingOp::Multiply, x.imaginary, y.imaginary)?;
        self.rational_ring(op, first.as_ref(), second.as_ref())
    }

    /// a² + b²
    pub(super) fn norm(&mut self, number: ComplexRef<'_>) -> CalcResult<Rational> {
        self.dot(RingOp::Add, number, number)
    }

    /// `y` must not be zero.
    pub(super) fn complex_quotient(
        &mut self,
        x: ComplexRef<'_>,
        y: ComplexRef<'_>,
    ) -> CalcResult<Complex> {
        if let Some(quotient) = x.to_word().zip(y.to_word()).and_then(|(x, y)| x.divide(y)) {
            let [real, imaginary] = quotient.map(Rational::from);
            return Ok(Complex { real, imaginary });
        }
        let (scaled, norm);
        let (x, divisor) = if y.imaginary.is_zero() {
            (x, y.real)
        } else {
            // (b + ai)(c + di) is the product of a + bi and c - di, with its parts swapped.
            scaled = self.complex_ring(RingOp::Multiply, x.swapped(), y)?;
            norm = self.norm(y)?;
            (scaled.as_ref().swapped(), norm.as_ref())
        };
        Ok(Complex {
            real: self.rational_quotient(x.real, divisor)?,
            imaginary: self.rational_quotient(x.imaginary, divisor)?,
        })
    }

    /// The exponent must not be negative.
    pub(super) fn complex_power(
        &mut self,
        base: ComplexRef<'_>,
        exponent: &IBig,
    ) -> CalcResult<Complex> {
        let is_unit = base.real.is_zero()
            && base.imaginary.denominator.is_one()
            && bits(base.imaginary.numerator) == 1;
        let exponent = if is_unit { &IBig::from(exponent % 4_i8) } else { exponent };
        if bits(exponent) > 3 {
            // The size of a power grows with that of the norm, and of the parts' denominators.
            let denominator = base.real.denominator.max(base.imaginary.denominator);
            let growth = log2(&self.norm(base)?.numerator).max(log2(denominator)) / 2.0;
            self.check_product_memory(growth * exponent.to_f64().value())?;
        }
        if exponent.is_zero() {
            return Ok(Complex { real: IBig::ONE.into(), imaginary: IBig::ZERO.into() });
        }
        let mut power = Complex {
            real: self.copy_rational(base.real)?,
            imaginary: self.copy_rational(base.imaginary)?,
        };
        for bit in (0..bits(exponent) - 1).rev() {
            power = self.complex_ring(RingOp::Multiply, power.as_ref(), power.as_ref())?;
            if exponent.bit(bit) {
                power = self.complex_ring(RingOp::Multiply, power.as_ref(), base)?;
            }
        }
        Ok(power)
    }

    pub(super) fn complex_residue(
        &mut self,
        ComplexRef { real, imaginary }: ComplexRef<'_>,
        digits: usize,
    ) -> CalcResult<IBig> {
        // The sum is a 5-adic integer, so both denominators have the same number of fives.
        let fives = self.valuation(imaginary.denominator)?;
        let precision = digits.saturating_add(fives);
        let [a, b, c, d] =
            [real.numerator, real.denominator, imaginary.numerator, imaginary.denominator];
        let (a, c) = (self.shorten(a, precision)?, self.shorten(c, precision)?);
        let i = self.i(precision)?;
        let turned = self.multiply(&c, &i)?;
        if b.is_one() && d.is_one() {
            return self.reduce_owned(turned + &*a, digits);
        }
        let (b, d) = (self.unit_part(b, fives, precision)?, self.unit_part(d, fives, precision)?);
        let mut numerator = self.multiply(&a, &d)? + self.multiply(&turned, &b)?;
        if fives > 0 {
            numerator = self.split_digits(&numerator, fives)?.0;
        }
        let denominator = self.multiply(&b, &d)?;
        self.divide_modulo(&numerator, &denominator, digits)
    }

    /// The last `digits` digits, or more, of a number divided by its `fives` fives.
    fn unit_part(&mut self, number: &IBig, fives: usize, digits: usize) -> CalcResult<IBig> {
        let number = self.shorten(number, digits.saturating_add(fives))?;
        if fives == 0 { Ok(number.into_owned()) } else { Ok(self.split_digits(&number, fives)?.0) }
    }

    /// The imaginary part is not zero, so neither is the number, and some digit ends the search.
    pub(super) fn complex_valuation(&mut self, number: ComplexRef<'_>) -> CalcResult<usize> {
        let mut digits = 1;
        loop {
            match self.complex_residue(number, digits)? {
                last if last.is_zero() => digits = WORD_DIGITS.max(2 * digits),
                last => return self.valuation(&last),
            }
        }
    }
}
