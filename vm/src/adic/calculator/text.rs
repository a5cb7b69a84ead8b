//! Formatting for `print` and parsing for `input`.

use std::ops::ControlFlow;

use dashu_int::{IBig, Sign};

use super::Calculator;
use crate::adic::error::{CalcResult, NumberError};
use crate::adic::exact::{Exact, Rational, RationalRef};
use crate::adic::heap::Heap;
use crate::adic::integer::Radix;
use crate::adic::notation::{Notation, complement};
use crate::adic::numeral::Numeral;
use crate::adic::small::Small;
use crate::adic::value::Value;

/// How much of a malformed line the error message quotes.
const QUOTED_CHARACTERS: usize = 40;

impl Numeral {
    /// What `print` writes for it, with no newline; `None` if it has too many digits to convert at
    /// once.
    pub fn printed(&self, notation: Notation) -> Option<String> {
        const MAX_DIGITS: usize = 2_000;
        if self.tail.len() + self.block.len() > MAX_DIGITS {
            return None;
        }
        let (mut heap, mut poll) = (Heap::default(), || ControlFlow::Continue(()));
        let mut calculator = Calculator::new(&mut heap, u64::MAX, MAX_DIGITS, &mut poll);
        let value = calculator.numeral(self).ok()?;
        let line = calculator.format_line(value, notation).ok()?;
        Some(String::from_utf8_lossy(line.trim_ascii_end()).into_owned())
    }
}

impl Calculator<'_> {
    /// The line that `print` writes, with its newline, in UTF-8.
    pub(crate) fn format_line(&mut self, value: Value, notation: Notation) -> CalcResult<Vec<u8>> {
        if let Some(small) = value.small() {
            let mut line = [0; Small::MAX_LINE_BYTES];
            let length = small.format_line(notation, &mut line);
            return Ok(line[..length].to_vec());
        }
        let mut text = Vec::with_capacity(128);
        match self.exact(value).as_deref() {
            Some(exact) if notation == Notation::Decimal => self.write_decimal(exact, &mut text)?,
            Some(Exact::Integer(integer)) if integer.sign() == Sign::Positive => {
                self.cx.write_magnitude(integer, Radix::Five, &mut text)?;
            }
            Some(Exact::Integer(integer)) => {
                text.extend(notation.negative_prefix());
                self.cx.write_magnitude(&!integer, Radix::Five, &mut text)?;
                complement(&mut text[notation.negative_prefix().len()..]);
            }
            Some(Exact::Rational(rational))
                if let Some(numeral) = self.cx.numeral_of(rational.as_ref())? =>
            {
                numeral.write(notation == Notation::Quote, &mut text);
            }
            _ => {
                text.extend(if notation == Notation::Quote { "..." } else { "…" }.as_bytes());
                self.cx.check_memory(self.digits as u64)?;
                self.force(value, self.digits)?;
                let last = self.objects.residue(&mut self.cx, value, self.digits)?;
                self.cx.write_padded(&last, Radix::Five, self.digits, &mut text)?;
            }
        }
        text.push(b'\n');
        Ok(text)
    }

    fn write_decimal(&mut self, number: &Exact, text: &mut Vec<u8>) -> CalcResult<()> {
        let (real, imaginary) = (number.as_complex().real, number.as_complex().imaginary);
        if imaginary.is_zero() {
            return self.write_fraction(real, text);
        }
        if !real.is_zero() {
            self.write_fraction(real, text)?;
            text.extend((!imaginary.is_negative()).then_some(b'+'));
        }
        let start = text.len();
        self.write_fraction(imaginary, text)?;
        if matches!(&text[start..], b"1" | b"-1") {
            text.pop();
        }
        text.push(b'i');
        Ok(())
    }

    fn write_fraction(&mut self, number: RationalRef<'_>, text: &mut Vec<u8>) -> CalcResult<()> {
        self.write_integer(number.numerator, text)?;
        if !number.denominator.is_one() {
            text.push(b'/');
            self.write_integer(number.denominator, text)?;
        }
        Ok(())
    }

    fn write_integer(&mut self, number: &IBig, text: &mut Vec<u8>) -> CalcResult<()> {
        if let Ok(short) = i128::try_from(number) {
            text.extend(itoa::Buffer::new().format(short).as_bytes());
            return Ok(());
        }
        text.extend((number.sign() == Sign::Negative).then_some(b'-'));
        self.cx.write_magnitude(number, Radix::Ten, text)
    }

    /// `line` must have no white space.
    pub(crate) fn parse(&mut self, line: &str, notation: Notation) -> CalcResult<Value> {
        if let Some(small) = Small::parse(line, notation) {
            return Ok(Value::of(small));
        }
        let unsigned = line.strip_prefix('-').unwrap_or(line);
        let magnitude = match notation {
            Notation::Decimal => self.parse_fraction(unsigned)?,
            _ if let Some(integer) = self.cx.parse_digits(unsigned.as_bytes(), Radix::Five)? => {
                Some(integer.into())
            }
            _ => unsigned.parse().ok().map(|numeral| self.cx.value_of(&numeral)).transpose()?,
        };
        let Some(magnitude) = magnitude.filter(Rational::is_adic_integer) else {
            let mut characters = line.chars();
            let mut quoted: String = characters.by_ref().take(QUOTED_CHARACTERS).collect();
            quoted.extend(characters.next().map(|_| '…'));
            return Err(NumberError::BadInput(quoted, notation).into());
        };
        let is_negative = unsigned.len() < line.len();
        Ok(self.store(if is_negative { magnitude.negated() } else { magnitude }.into()))
    }

    fn parse_fraction(&mut self, text: &str) -> CalcResult<Option<Rational>> {
        let mut parse = |text: &str| self.cx.parse_digits(text.as_bytes(), Radix::Ten);
        let Some((above, below)) = text.split_once('/') else {
            return Ok(parse(text)?.map(Rational::from));
        };
        match (parse(above)?, parse(below)?) {
            (Some(above), Some(below)) if !below.is_zero() => {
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
