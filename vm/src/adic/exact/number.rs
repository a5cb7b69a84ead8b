//! An exact number of any kind, and dispatch on that kind.

use std::borrow::Cow;

use dashu_int::IBig;

use super::complex::Complex;
use super::rational::Rational;
use crate::adic::context::Context;
use crate::adic::error::CalcResult;
use crate::adic::integer::bytes_of;
use crate::adic::operators::RingOp;

/// Always in the simplest variant that holds the number, so equality is structural.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::adic) enum Exact {
    Integer(IBig),
    Rational(Rational),
    Complex(Box<Complex>),
}

impl From<Rational> for Exact {
    fn from(rational: Rational) -> Self {
        match rational.denominator.is_one() {
            true => Self::Integer(rational.numerator),
            false => Self::Rational(rational),
        }
    }
}

impl From<Complex> for Exact {
    fn from(complex: Complex) -> Self {
        match complex.imaginary.numerator.is_zero() {
            true => complex.real.into(),
            false => Self::Complex(Box::new(complex)),
        }
    }
}

impl Exact {
    pub(in crate::adic) fn i() -> Self {
        Complex { real: IBig::ZERO.into(), imaginary: IBig::ONE.into() }.into()
    }

    pub(in crate::adic) fn as_rational(&self) -> Option<Cow<'_, Rational>> {
        match self {
            Self::Integer(integer) => Some(Cow::Owned(integer.clone().into())),
            Self::Rational(rational) => Some(Cow::Borrowed(rational)),
            Self::Complex(_) => None,
        }
    }

    pub(in crate::adic) fn as_complex(&self) -> Cow<'_, Complex> {
        let on_axis = |real| Cow::Owned(Complex { real, imaginary: IBig::ZERO.into() });
        match self {
            Self::Integer(integer) => on_axis(integer.clone().into()),
            Self::Rational(rational) => on_axis(rational.clone()),
            Self::Complex(complex) => Cow::Borrowed(complex),
        }
    }

    pub(in crate::adic) fn bytes(&self) -> usize {
        let parts = match self {
            Self::Integer(integer) => bytes_of(integer),
            Self::Rational(rational) => rational.bytes(),
            Self::Complex(complex) => {
                size_of::<Complex>() + complex.real.bytes() + complex.imaginary.bytes()
            }
        };
        size_of::<Self>() + parts
    }
}

impl Context<'_> {
    pub(in crate::adic) fn ring(
        &mut self,
        ring: RingOp,
        left: &Exact,
        right: &Exact,
    ) -> CalcResult<Exact> {
        if let (Exact::Integer(left), Exact::Integer(right)) = (left, right) {
            return self.integer_ring(ring, left, right).map(Exact::Integer);
        }
        if let (Some(left), Some(right)) = (left.as_rational(), right.as_rational()) {
            return self.rational_ring(ring, &left, &right).map(Exact::from);
        }
        self.complex_ring(ring, &left.as_complex(), &right.as_complex()).map(Exact::from)
    }

    /// The true quotient, which may have digits right of the point. `right` must not be zero.
    pub(in crate::adic) fn quotient(&mut self, left: &Exact, right: &Exact) -> CalcResult<Exact> {
        let inverse = match right.as_rational() {
            Some(right) => right.inverse().into(),
            None => self.complex_inverse(&right.as_complex())?.into(),
        };
        self.ring(RingOp::Multiply, left, &inverse)
    }

    pub(in crate::adic) fn exact_power(
        &mut self,
        base: &Exact,
        exponent: &IBig,
    ) -> CalcResult<Exact> {
        Ok(match base {
            Exact::Integer(base) => Exact::Integer(self.power(base, exponent)?),
            Exact::Rational(base) => self.rational_power(base, exponent)?.into(),
            Exact::Complex(base) => self.complex_power(base, exponent)?.into(),
        })
    }

    /// The number of trailing zeros of a nonzero number.
    pub(in crate::adic) fn exact_valuation(&mut self, number: &Exact) -> CalcResult<usize> {
        match number {
            Exact::Integer(numerator) | Exact::Rational(Rational { numerator, .. }) => {
                self.valuation(numerator)
            }
            Exact::Complex(complex) => self.complex_valuation(complex),
        }
    }

    /// The last `digits` digits.
    pub(in crate::adic) fn exact_residue(
        &mut self,
        number: &Exact,
        digits: usize,
    ) -> CalcResult<IBig> {
        match number {
            Exact::Integer(integer) => self.reduce(integer, digits),
            Exact::Rational(it) => self.divide_modulo(&it.numerator, &it.denominator, digits),
            Exact::Complex(complex) => self.complex_residue(complex, digits),
        }
    }

    /// The number without its last `digits` digits.
    pub(in crate::adic) fn exact_shift(
        &mut self,
        number: &Exact,
        digits: usize,
    ) -> CalcResult<Exact> {
        let scale = self.power_of_five(digits)?;
        if let Exact::Integer(integer) = number {
            return Ok(Exact::Integer(self.divide(integer, &scale)?.0));
        }
        let last = Exact::Integer(self.exact_residue(number, digits)?);
        let rounded = self.ring(RingOp::Subtract, number, &last)?;
        self.quotient(&rounded, &Exact::Integer(IBig::clone(&scale)))
    }

    /// The square root of a² + b², rounded down unless it is a rational 5-adic integer.
    pub(in crate::adic) fn absolute(&mut self, number: &Exact) -> CalcResult<Exact> {
        if let Some(rational) = number.as_rational().map(std::borrow::Cow::into_owned) {
            return Ok(if rational.is_negative() { rational.negated() } else { rational }.into());
        }
        let norm = self.norm(&number.as_complex())?;
        if let Some(root) = self.rational_root(&norm, &2.into())?.filter(Rational::is_adic_integer)
        {
            return Ok(root.into());
        }
        let (whole, _) = self.divide(&norm.numerator, &norm.denominator)?;
        self.floor_root(&whole, 2).map(Exact::Integer)
    }
}
