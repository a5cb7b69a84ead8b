//! An exact number of any kind, and dispatch on that kind.

use std::borrow::Cow;

use dashu_int::IBig;

use super::complex::{Complex, ComplexRef};
use super::rational::{Rational, RationalRef};
use crate::adic::context::Context;
use crate::adic::error::CalcResult;
use crate::adic::integer::bytes_of;
use crate::adic::operators::RingOp;
use crate::adic::word::{Gaussian, WordNumber};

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

impl From<WordNumber> for Exact {
    #[inline]
    fn from(number: WordNumber) -> Self {
        match number {
            WordNumber::Integer(integer) => Self::Integer(integer.into()),
            WordNumber::Fraction(fraction) => Self::Rational(fraction.into()),
            WordNumber::Gaussian(Gaussian { real, imaginary }) => {
                let [real, imaginary] = [real, imaginary].map(|part| IBig::from(part).into());
                Self::Complex(Box::new(Complex { real, imaginary }))
            }
        }
    }
}

impl Exact {
    #[inline]
    pub(in crate::adic) fn to_word(&self) -> Option<WordNumber> {
        match self {
            Self::Integer(integer) => integer.try_into().ok().map(WordNumber::Integer),
            Self::Rational(rational) => rational.as_ref().to_word().map(WordNumber::Fraction),
            Self::Complex(_) => self.as_complex().to_word().map(WordNumber::Gaussian),
        }
    }

    #[inline]
    pub(in crate::adic) fn as_rational(&self) -> Option<RationalRef<'_>> {
        match self {
            Self::Integer(integer) => Some(integer.into()),
            Self::Rational(rational) => Some(rational.as_ref()),
            Self::Complex(_) => None,
        }
    }

    pub(in crate::adic) fn as_complex(&self) -> ComplexRef<'_> {
        match self {
            Self::Integer(integer) => {
                ComplexRef { real: integer.into(), imaginary: RationalRef::zero() }
            }
            Self::Rational(rational) => {
                ComplexRef { real: rational.as_ref(), imaginary: RationalRef::zero() }
            }
            Self::Complex(complex) => Complex::as_ref(complex),
        }
    }

    #[inline]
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
    #[inline]
    pub(in crate::adic) fn ring(
        &mut self,
        op: RingOp,
        left: &Exact,
        right: &Exact,
    ) -> CalcResult<Exact> {
        if let (Exact::Integer(left), Exact::Integer(right)) = (left, right) {
            return self.integer_ring(op, left, right).map(Exact::Integer);
        }
        if let (Some(left), Some(right)) = (left.as_rational(), right.as_rational()) {
            return self.rational_ring(op, left, right).map(Exact::from);
        }
        self.complex_ring(op, left.as_complex(), right.as_complex()).map(Exact::from)
    }

    pub(in crate::adic) fn negate(&mut self, number: &Exact) -> CalcResult<Exact> {
        if let Some(rational) = number.as_rational() {
            return Ok(self.copy_rational(rational)?.negated().into());
        }
        let ComplexRef { real, imaginary } = number.as_complex();
        let real = self.copy_rational(real)?.negated();
        Ok(Complex { real, imaginary: self.copy_rational(imaginary)?.negated() }.into())
    }

    pub(in crate::adic) fn times_i(&mut self, number: &Exact) -> CalcResult<Exact> {
        let ComplexRef { real, imaginary } = number.as_complex();
        Ok(Complex {
            real: self.copy_rational(imaginary)?.negated(),
            imaginary: self.copy_rational(real)?,
        }
        .into())
    }

    /// The true quotient, which may have digits right of the point. `right` must not be zero.
    pub(in crate::adic) fn quotient(&mut self, left: &Exact, right: &Exact) -> CalcResult<Exact> {
        match (left.as_rational(), right.as_rational()) {
            (Some(left), Some(right)) => self.rational_quotient(left, right).map(Exact::from),
            _ => self.complex_quotient(left.as_complex(), right.as_complex()).map(Exact::from),
        }
    }

    /// The exponent must not be negative.
    pub(in crate::adic) fn exact_power(
        &mut self,
        base: &Exact,
        exponent: &IBig,
    ) -> CalcResult<Exact> {
        Ok(match base {
            Exact::Integer(base)
                if *base == IBig::from(5)
                    && let Ok(exponent) = exponent.try_into() =>
            {
                Exact::Integer(self.append_zeros(&IBig::ONE, exponent)?)
            }
            Exact::Integer(base) => Exact::Integer(self.power(base, exponent)?),
            Exact::Rational(base) => self.rational_power(base.as_ref(), exponent)?.into(),
            Exact::Complex(_) => self.complex_power(base.as_complex(), exponent)?.into(),
        })
    }

    /// The number of trailing zeros of a nonzero number.
    pub(in crate::adic) fn exact_valuation(&mut self, number: &Exact) -> CalcResult<usize> {
        match number.as_rational() {
            Some(rational) => self.valuation(rational.numerator),
            None => self.complex_valuation(number.as_complex()),
        }
    }

    /// The last `digits` digits.
    pub(in crate::adic) fn exact_residue<'n>(
        &mut self,
        number: &'n Exact,
        digits: usize,
    ) -> CalcResult<Cow<'n, IBig>> {
        Ok(Cow::Owned(match number {
            Exact::Integer(integer) => return self.reduce(Cow::Borrowed(integer), digits),
            Exact::Rational(it) => self.divide_modulo(&it.numerator, &it.denominator, digits)?,
            Exact::Complex(_) => self.complex_residue(number.as_complex(), digits)?,
        }))
    }

    /// The number without its last `digits` digits.
    pub(in crate::adic) fn exact_shift(
        &mut self,
        number: &Exact,
        digits: usize,
    ) -> CalcResult<Exact> {
        match number {
            Exact::Integer(integer) => Ok(Exact::Integer(self.split_digits(integer, digits)?.0)),
            Exact::Rational(rational) => {
                self.rational_shift(rational.as_ref(), digits).map(Exact::from)
            }
            Exact::Complex(_) => {
                let ComplexRef { real, imaginary } = number.as_complex();
                let last = self.complex_residue(number.as_complex(), digits)?;
                let real = self.rational_ring(RingOp::Subtract, real, (&last).into())?;
                let scale = &self.power_of_five(digits)?.value;
                let real = self.rational_quotient(real.as_ref(), scale.into())?;
                Ok(Complex { real, imaginary: self.rational_quotient(imaginary, scale.into())? }
                    .into())
            }
        }
    }

    /// The square root of a² + b², rounded down unless it is a rational 5-adic integer.
    pub(in crate::adic) fn absolute(&mut self, number: &Exact) -> CalcResult<Exact> {
        if let Some(rational) = number.as_rational() {
            let copy = self.copy_rational(rational)?;
            return Ok(if rational.is_negative() { copy.negated() } else { copy }.into());
        }
        let norm = self.norm(number.as_complex())?;
        if !norm.denominator.is_one()
            && norm.is_adic_integer()
            && let Some(root) = self.rational_root(norm.as_ref(), &2.into())?
        {
            return Ok(root.into());
        }
        let (whole, _) = self.divide(&norm.numerator, &norm.denominator)?;
        Ok(Exact::Integer(self.square_root(&whole)?.0))
    }
}
