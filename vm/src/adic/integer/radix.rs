//! Conversion between integers and digits, by divide and conquer for long numbers.

use dashu_int::IBig;

use super::basic::bits;
use super::modular::{BITS_PER_DIGIT, WORD_DIGITS};
use crate::adic::context::Context;
use crate::adic::error::CalcResult;
use crate::adic::numeral::write_digits;

/// A conversion takes as long as about this many products of halves.
const PRODUCTS: usize = 16;

impl Context<'_> {
    /// The `count` base-5 digits of a number that has no more and is not negative, lowest first.
    pub(in crate::adic) fn digits(&mut self, number: &IBig, count: usize) -> CalcResult<Vec<u8>> {
        self.check_memory(count as u64)?;
        self.charge(count)?;
        let work = self.plan_for(bits(number), PRODUCTS)?;
        let spell = |number: &IBig, _: &IBig| number.in_radix(5).to_string();
        let mut digits = self.run(work, (number, &IBig::ZERO), spell)?.into_bytes();
        digits.reverse();
        digits.iter_mut().for_each(|digit| *digit -= b'0');
        digits.resize(count, 0);
        Ok(digits)
    }

    /// The number with these base-5 digits, lowest first.
    pub(in crate::adic) fn integer_of(&mut self, digits: &[u8]) -> CalcResult<IBig> {
        if digits.len() <= WORD_DIGITS {
            return Ok(digits.iter().rfold(0, |high, &digit| 5 * high + u64::from(digit)).into());
        }
        let mut text = String::new();
        write_digits(digits, &mut text);
        let work = self.plan_for((digits.len() as f64 * BITS_PER_DIGIT) as usize, PRODUCTS)?;
        self.run(work, (text.as_str(), ""), |text, _| {
            IBig::from_str_radix(text, 5).expect("these are base-5 digits")
        })
    }

    pub(in crate::adic) fn decimal(&mut self, number: &IBig) -> CalcResult<String> {
        self.check_memory(bits(number) as u64 / 3)?;
        let work = self.plan_for(bits(number), PRODUCTS)?;
        self.run(work, (number, &IBig::ZERO), |number, _| number.to_string())
    }

    /// `None` unless the text is decimal digits alone.
    pub(in crate::adic) fn parse_decimal(&mut self, text: &str) -> CalcResult<Option<IBig>> {
        if !text.bytes().all(|byte| byte.is_ascii_digit()) {
            return Ok(None);
        }
        self.run(self.plan_for(4 * text.len(), PRODUCTS)?, (text, ""), |text, _| text.parse().ok())
    }
}
