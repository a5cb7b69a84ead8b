//! Formatting for `print` and parsing for `input`.

use dashu_int::IBig;

use super::Calculator;
use crate::adic::error::{CalcResult, NumberError};
use crate::adic::exact::{Exact, Rational};
use crate::adic::notation::Notation;
use crate::adic::numeral::{Numeral, write_digits};
use crate::adic::value::Value;

/// How much of a malformed line the error message quotes.
const QUOTED_CHARACTERS: usize = 40;

impl Calculator<'_> {
    pub(crate) fn format(&mut self, value: Value, notation: Notation) -> CalcResult<String> {
        let exact = self.exact(value);
        let mut text = String::new();
        let numeral = match exact.as_deref() {
            Some(exact) if notation == Notation::Decimal => return self.format_decimal(exact),
            Some(exact) if let Some(rational) = exact.as_rational() => {
                self.cx.numeral_of(&rational)?
            }
            _ => None,
        };
        match numeral {
            Some(numeral) => numeral.write(notation == Notation::Quote, &mut text),
            None => {
                text.push_str(if notation == Notation::Quote { "..." } else { "…" });
                write_digits(&self.last_digits(value, self.digits)?, &mut text);
            }
        }
        Ok(text)
    }

    fn format_decimal(&mut self, number: &Exact) -> CalcResult<String> {
        let Exact::Complex(number) = number else {
            return self.format_fraction(&number.as_complex().real);
        };
        let mut text = String::new();
        if !number.real.numerator.is_zero() {
            text = self.format_fraction(&number.real)?;
            text.extend((!number.imaginary.is_negative()).then_some('+'));
        }
        text.push_str(match self.format_fraction(&number.imaginary)?.as_str() {
            "1" => "",
            "-1" => "-",
            factor => factor,
        });
        Ok(text + "i")
    }

    fn format_fraction(
        &mut self,
        Rational { numerator, denominator }: &Rational,
    ) -> CalcResult<String> {
        let numerator = self.cx.decimal(numerator)?;
        match denominator.is_one() {
            true => Ok(numerator),
            false => Ok(numerator + "/" + &self.cx.decimal(denominator)?),
        }
    }

    /// `line` must have no white space.
    pub(crate) fn parse(&mut self, line: &str, notation: Notation) -> CalcResult<Value> {
        let unsigned = line.strip_prefix('-').unwrap_or(line);
        let magnitude = match notation {
            Notation::Decimal => self.parse_fraction(unsigned)?,
            _ => unsigned.parse().ok().map(|numeral| self.cx.value_of(&numeral)).transpose()?,
        };
        let Some(magnitude) = magnitude.filter(Rational::is_adic_integer) else {
            let mut characters = line.chars();
            let mut quoted: String = characters.by_ref().take(QUOTED_CHARACTERS).collect();
            quoted.extend(characters.next().map(|_| '…'));
            return Err(NumberError::BadInput(quoted, notation).into());
        };
        Ok(self.store(if unsigned == line { magnitude } else { magnitude.negated() }.into()))
    }

    fn parse_fraction(&mut self, text: &str) -> CalcResult<Option<Rational>> {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        match (self.cx.parse_decimal(above)?, self.cx.parse_decimal(below)?) {
            (Some(above), Some(below)) if below != IBig::ZERO => {
                self.cx.fraction(&above, &below).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub(crate) fn numeral(&mut self, numeral: &Numeral) -> CalcResult<Value> {
        let number = self.cx.value_of(numeral)?;
        Ok(self.store(number.into()))
    }
}
