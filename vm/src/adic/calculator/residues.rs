//! The last digits of numbers, where every stream involved has already been forced far enough.
//!
//! Nothing here changes the heap, so operands are borrowed rather than copied.

use std::borrow::Cow;

use dashu_int::IBig;

use crate::adic::context::{Context, Residue};
use crate::adic::error::{CalcResult, NumberError};
use crate::adic::exact::{Exact, Rational};
use crate::adic::heap::{Choices, Mapping, Object, Objects, Stream, StreamOp};
use crate::adic::integer::short_remainder;
use crate::adic::value::Value;
use crate::adic::word::{WORD_DIGITS, WORD_MODULUS, WordNumber, word_power};

impl Objects {
    /// The last `digits` digits of any number.
    pub(super) fn residue(
        &self,
        cx: &mut Context<'_>,
        value: Value,
        digits: usize,
    ) -> CalcResult<Cow<'_, IBig>> {
        match self.get(value) {
            Some(Object::Stream(stream)) if stream.known.digits == digits => {
                Ok(Cow::Borrowed(&stream.known.value))
            }
            _ if digits <= WORD_DIGITS => {
                Ok(Cow::Owned(self.word_residue(cx, value, digits)?.into()))
            }
            Some(Object::Stream(stream)) => cx.reduce(Cow::Borrowed(&stream.known.value), digits),
            Some(Object::Exact(exact)) => cx.exact_residue(exact, digits),
            _ => {
                let number = Exact::from(self.word(value).ok_or(NumberError::TypeMismatch)?);
                Ok(Cow::Owned(cx.exact_residue(&number, digits)?.into_owned()))
            }
        }
    }

    /// Likewise, for up to `WORD_DIGITS` digits.
    pub(super) fn word_residue(
        &self,
        cx: &mut Context<'_>,
        value: Value,
        digits: usize,
    ) -> CalcResult<u64> {
        Ok(match self.get(value) {
            Some(Object::Stream(stream)) => {
                let reduce = || short_remainder(&stream.known.value, WORD_MODULUS);
                stream.last_word.get_or_init(reduce) % word_power(digits)
            }
            Some(Object::Exact(exact)) => {
                u64::try_from(&*cx.exact_residue(exact, digits)?).expect("the digits fit in a word")
            }
            _ => self.word(value).ok_or(NumberError::TypeMismatch)?.residue(digits),
        })
    }

    /// An integer with the number's last `digits` digits. A short negative one stays short.
    fn congruent(
        &self,
        cx: &mut Context<'_>,
        value: Value,
        digits: usize,
    ) -> CalcResult<Cow<'_, IBig>> {
        match self.word(value) {
            Some(WordNumber::Integer(integer)) => Ok(Cow::Owned(integer.into())),
            _ => self.residue(cx, value, digits),
        }
    }

    /// Likewise, where a word-sized fraction also stays short.
    fn congruent_fraction(
        &self,
        cx: &mut Context<'_>,
        value: Value,
        digits: usize,
    ) -> CalcResult<Rational> {
        match self.word(value) {
            Some(WordNumber::Fraction(fraction)) => Ok(fraction.into()),
            _ => Ok(self.congruent(cx, value, digits)?.into_owned().into()),
        }
    }

    /// The last `digits` digits of a stream, from those of its operands.
    pub(super) fn evaluate_stream(
        &self,
        cx: &mut Context<'_>,
        stream: &Stream,
        digits: usize,
    ) -> CalcResult<IBig> {
        match stream.op {
            StreamOp::Ring(op, left, right) => {
                let (left, right) =
                    (self.congruent(cx, left, digits)?, self.congruent(cx, right, digits)?);
                let result = cx.integer_ring(op, &left, &right)?;
                cx.reduce_owned(result, digits)
            }
            StreamOp::Quotient(left, right) => {
                let (left, right) =
                    (self.congruent(cx, left, digits)?, self.congruent(cx, right, digits)?);
                cx.divide_modulo(&left, &right, digits)
            }
            StreamOp::Limit(base, exponent) => {
                let (base, exponent) =
                    (self.residue(cx, base, digits)?, self.residue(cx, exponent, digits)?);
                cx.limit_of_powers(&base, &exponent, digits)
            }
            StreamOp::Shift(whole, dropped) => {
                let last = self.residue(cx, whole, stream.op.operand_digits(digits))?;
                Ok(cx.split_digits(&last, dropped)?.0)
            }
            StreamOp::Power(base, exponent) => {
                let base = self.residue(cx, base, digits)?;
                cx.power_modulo(
                    &base,
                    &*self.integer(exponent).ok_or(NumberError::TypeMismatch)?,
                    digits,
                )
            }
            StreamOp::Root { unit, degree, last_digit } => {
                let unit = self.congruent_fraction(cx, unit, digits)?;
                let first = Residue { value: last_digit.into(), digits: 1 };
                let known = if stream.known.digits == 0 { &first } else { &stream.known };
                cx.lift_root(
                    unit.as_ref(),
                    &*self.integer(degree).ok_or(NumberError::TypeMismatch)?,
                    known,
                    digits,
                )
            }
            StreamOp::Digitwise(ref mapping, mut member) => {
                let choices = self.mapped_choices(cx, mapping, digits)?;
                let digits: Vec<_> = choices.iter().map(|it| it.choose(&mut member)).collect();
                cx.integer_of(&digits)
            }
        }
    }

    /// The choices at each of the last `count` positions, lowest first.
    pub(super) fn mapped_choices(
        &self,
        cx: &mut Context<'_>,
        mapping: &Mapping,
        count: usize,
    ) -> CalcResult<Vec<Choices>> {
        cx.check_memory((count as u64).saturating_mul(2 * size_of::<usize>() as u64))?;
        let mut tuples = vec![0; count];
        for &argument in &mapping.arguments {
            let last = self.residue(cx, argument, count)?;
            for (tuple, digit) in tuples.iter_mut().zip(cx.digits(&last, count)?) {
                *tuple = 5 * *tuple + usize::from(digit);
            }
        }
        Ok(tuples.into_iter().map(|tuple| mapping.results[tuple]).collect())
    }
}
