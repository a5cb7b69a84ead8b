//! Numbers a + bi, where i is the square root of -1 that ends in 2.
//!
//! Five is (2 + i)(2 - i), and only the second factor ends in 0. So the parts of a 5-adic integer
//! may have fives in their denominators, as those of 1 ÷ (2 + i) do.

use dashu_int::IBig;
use dashu_int::ops::BitTest;

use super::rational::Rational;
use crate::adic::context::Context;
use crate::adic::error::CalcResult;
use crate::adic::integer::{bits, log2};
use crate::adic::operators::RingOp;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::adic) struct Complex {
    pub(in crate::adic) real: Rational,
    pub(in crate::adic) imaginary: Rational,
}

impl Context<'_> {
    pub(super) fn complex_ring(
        &mut self,
        ring: RingOp,
        x: &Complex,
        y: &Complex,
    ) -> CalcResult<Complex> {
        if ring != RingOp::Multiply {
            let real = self.rational_ring(ring, &x.real, &y.real)?;
            return Ok(Complex {
                real,
                imaginary: self.rational_ring(ring, &x.imaginary, &y.imaginary)?,
            });
        }
        let real =
            self.products(RingOp::Subtract, [&x.real, &y.real], [&x.imaginary, &y.imaginary])?;
        let imaginary =
            self.products(RingOp::Add, [&x.real, &y.imaginary], [&x.imaginary, &y.real])?;
        Ok(Complex { real, imaginary })
    }

    /// The sum or the difference of two products.
    fn products(
        &mut self,
        ring: RingOp,
        first: [&Rational; 2],
        second: [&Rational; 2],
    ) -> CalcResult<Rational> {
        let first = self.rational_product(first[0], first[1])?;
        let second = self.rational_product(second[0], second[1])?;
        self.rational_ring(ring, &first, &second)
    }

    /// a² + b²
    pub(super) fn norm(&mut self, Complex { real, imaginary }: &Complex) -> CalcResult<Rational> {
        self.products(RingOp::Add, [real, real], [imaginary, imaginary])
    }

    pub(super) fn complex_inverse(&mut self, number: &Complex) -> CalcResult<Complex> {
        let scale = self.norm(number)?.inverse();
        let real = self.rational_product(&number.real, &scale)?;
        Ok(Complex { real, imaginary: self.rational_product(&number.imaginary, &scale)?.negated() })
    }

    /// The exponent must not be negative.
    pub(super) fn complex_power(&mut self, base: &Complex, exponent: &IBig) -> CalcResult<Complex> {
        // The size of a power grows with that of the norm, and of the parts' denominators.
        let norm = self.norm(base)?;
        let denominator = (&base.real.denominator).max(&base.imaginary.denominator);
        let growth = log2(&norm.numerator).max(log2(denominator)) / 2.0;
        let exponent = &match growth > 0.0 {
            true => exponent.clone(),
            // It is i or -i.
            false => (exponent % 4_i8).into(),
        };
        self.check_product_memory(growth * exponent.to_f64().value())?;

        let mut power = Complex { real: IBig::ONE.into(), imaginary: IBig::ZERO.into() };
        for bit in (0..bits(exponent)).rev() {
            power = self.complex_ring(RingOp::Multiply, &power, &power)?;
            if exponent.bit(bit) {
                power = self.complex_ring(RingOp::Multiply, &power, base)?;
            }
        }
        Ok(power)
    }

    /// The real and the imaginary numerator over one denominator, and that denominator.
    fn over_one_denominator(
        &mut self,
        Complex { real, imaginary }: &Complex,
    ) -> CalcResult<[IBig; 3]> {
        Ok([
            self.multiply(&real.numerator, &imaginary.denominator)?,
            self.multiply(&imaginary.numerator, &real.denominator)?,
            self.multiply(&real.denominator, &imaginary.denominator)?,
        ])
    }

    pub(super) fn complex_residue(&mut self, number: &Complex, digits: usize) -> CalcResult<IBig> {
        let [real, imaginary, denominator] = self.over_one_denominator(number)?;
        let fives = self.valuation(&denominator)?;
        let i = self.i(digits.saturating_add(fives))?;
        let numerator = self.multiply(&imaginary, &i)? + real;
        let scale = self.power_of_five(fives)?;
        let numerator = self.divide_exactly(&numerator, &scale)?;
        let denominator = self.divide_exactly(&denominator, &scale)?;
        self.divide_modulo(&numerator, &denominator, digits)
    }

    /// The imaginary part is not zero, so neither is the number, and some digit ends the search.
    pub(super) fn complex_valuation(&mut self, number: &Complex) -> CalcResult<usize> {
        let mut digits = 16;
        loop {
            match self.complex_residue(number, digits)? {
                last if last.is_zero() => digits *= 2,
                last => return self.valuation(&last),
            }
        }
    }
}
