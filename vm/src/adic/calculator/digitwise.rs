//! The digitwise operators `&` and `~`.

use std::rc::Rc;

use dashu_int::{IBig, Sign};

use super::Calculator;
use crate::adic::error::CalcResult;
use crate::adic::exact::{Exact, common_period};
use crate::adic::heap::{Choices, Mapping, StreamOp};
use crate::adic::integer::{Radix, max_digits};
use crate::adic::numeral::Numeral;
use crate::adic::operators::Operator;
use crate::adic::value::Value;
use crate::adic::word::{Digitwise, WORD_DIGITS, WORD_MODULUS};

impl Calculator<'_> {
    pub(super) fn digitwise(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> CalcResult<Value> {
        // Left of an ordinary integer's own digits, `&` gives zeros.
        let length = |value| match self.exact(value).as_deref() {
            Some(Exact::Integer(it)) if it.sign() == Sign::Positive => Some(max_digits(it)),
            _ => None,
        };
        if let (Operator::And, Some(count)) =
            (operator, [left, right].into_iter().filter_map(length).min())
        {
            let (left, right) =
                (self.residue(left, count)?.into_owned(), self.residue(right, count)?.into_owned());
            return self.digitwise_integers(operator, &left, &right);
        }
        if let (Some(Exact::Integer(x)), Some(Exact::Integer(y))) =
            (self.exact(left).as_deref(), self.exact(right).as_deref())
        {
            return self.digitwise_integers(operator, x, y);
        }

        if let Some([x, y]) = self.numerals(&[left, right])?.as_deref()
            && let Some(period) = common_period([x.block.len(), y.block.len()])
        {
            let start = x.tail.len().max(y.tail.len());
            self.cx.check_memory((start + period) as u64)?;
            let digit = |position| operator.on_digits(x.digit(position), y.digit(position));
            let block = (start..start + period).map(digit).collect();
            return self.numeral(&Numeral { tail: (0..start).map(digit).collect(), block });
        }
        let results = (0..25).map(|pair| Choices::only(operator.on_digits(pair / 5, pair % 5)));
        let mapping = Mapping { arguments: vec![left, right], results: results.collect() };
        self.stream(StreamOp::Digitwise(Rc::new(mapping), 0))
    }

    fn digitwise_integers(
        &mut self,
        operator: Operator,
        left: &IBig,
        right: &IBig,
    ) -> CalcResult<Value> {
        let count = max_digits(left).max(max_digits(right)).div_ceil(WORD_DIGITS);
        let (mut chunks, other) =
            (self.signed_chunks(left, count)?, self.signed_chunks(right, count)?);
        let table = Digitwise::of(operator);
        chunks.iter_mut().zip(other).for_each(|(chunk, other)| *chunk = table.apply(*chunk, other));
        let tail = self.cx.of_chunks(&chunks, Radix::Five)?;

        let [x, y] = [left, right].map(|it| if it.sign() == Sign::Negative { 4 } else { 0 });
        let block = operator.on_digits(x, y).into();
        let result = self.cx.periodic((&block, 1), (tail, count * WORD_DIGITS))?;
        Ok(self.store(result.into()))
    }

    /// The digits of a negative number x are the complements of those of !x.
    fn signed_chunks(&mut self, number: &IBig, count: usize) -> CalcResult<Vec<u64>> {
        if number.sign() == Sign::Positive {
            return self.cx.chunks_of(number, Radix::Five, count);
        }
        let complements = self.cx.chunks_of(&!number, Radix::Five, count)?;
        Ok(complements.into_iter().map(|chunk| WORD_MODULUS - 1 - chunk).collect())
    }

    /// `None` if any of the numbers is not rational or has too long a period.
    pub(in crate::adic) fn numerals(
        &mut self,
        values: &[Value],
    ) -> CalcResult<Option<Vec<Numeral>>> {
        let mut numeral = |&value: &Value| {
            let exact = self.exact(value);
            let Some(rational) = exact.as_deref().and_then(Exact::as_rational) else {
                return Ok(None);
            };
            let numeral = self.cx.numeral_of(rational)?;
            self.cx
                .reserve_memory(numeral.as_ref().map_or(0, |it| it.tail.len() + it.block.len()))?;
            Ok(numeral)
        };
        values.iter().map(&mut numeral).collect()
    }
}
