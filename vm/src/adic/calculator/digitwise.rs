//! The digitwise operators `&` and `~`.

use std::rc::Rc;

use dashu_int::Sign;

use super::Calculator;
use crate::adic::error::CalcResult;
use crate::adic::exact::{Exact, common_period};
use crate::adic::heap::{Choices, Mapping, StreamOp};
use crate::adic::integer::max_digits;
use crate::adic::numeral::Numeral;
use crate::adic::operators::Operator;
use crate::adic::value::Value;

impl Calculator<'_> {
    pub(super) fn digit_by_digit(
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
            let pairs =
                self.last_digits(left, count)?.into_iter().zip(self.last_digits(right, count)?);
            let digits: Vec<_> =
                pairs.map(|(left, right)| operator.on_digits(left, right)).collect();
            let result = self.cx.integer_of(&digits)?;
            return Ok(self.store_integer(result));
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
            let numeral = self.cx.numeral_of(&rational)?;
            self.cx
                .reserve_memory(numeral.as_ref().map_or(0, |it| it.tail.len() + it.block.len()))?;
            Ok(numeral)
        };
        values.iter().map(&mut numeral).collect()
    }
}
