//! Lists from digitwise calls, in which each position chooses its digit independently.

use std::rc::Rc;

use dashu_int::IBig;

use crate::adic::calculator::Calculator;
use crate::adic::error::{CalcResult, NumberError};
use crate::adic::exact::common_period;
use crate::adic::heap::{Choices, ENDLESS, Object, Pattern, Positions, StreamOp};
use crate::adic::numeral::Numeral;
use crate::adic::operators::RingOp;
use crate::adic::value::Value;

/// A list of up to this many items is expanded, so that forking on it is fast.
const MAX_STORED_LENGTH: i64 = 1 << 10;

/// The choices at every position, lowest first.
fn unrolled(choices: &[Choices], tail: usize) -> impl Iterator<Item = &Choices> {
    choices[..tail].iter().chain(choices[tail..].iter().cycle())
}

fn count(choices: &[Choices]) -> i64 {
    choices.iter().fold(1_i64, |count, choices| count.saturating_mul(choices.all().len() as i64))
}

impl Calculator<'_> {
    pub(in crate::adic) fn assemble_from(&mut self, positions: Positions) -> CalcResult<Value> {
        let (first, length) = match &positions {
            Positions::Repeating { choices, tail } => {
                let (tail, block) = choices.split_at(*tail);
                let firsts = |choices: &[Choices]| choices.iter().map(|it| it.all()[0]).collect();
                let first = self.numeral(&Numeral { tail: firsts(tail), block: firsts(block) })?;
                (first, if count(block) == 1 { count(tail) } else { ENDLESS })
            }
            Positions::Mapped(mapping) => {
                let first = self.stream(StreamOp::Digitwise(mapping.clone(), 0))?;
                (first, if count(&mapping.results) == 1 { 1 } else { ENDLESS })
            }
        };
        let pattern = Pattern { positions, first, length };
        match length {
            1 => Ok(first),
            2..=MAX_STORED_LENGTH if first.small().is_some() => {
                let members = (0..length as u64).map(|position| self.member(&pattern, position));
                let members: Vec<_> = members.collect::<CalcResult<_>>()?;
                self.list_of(&members)
            }
            _ => Ok(self.objects.add(Object::Pattern(Rc::new(pattern)))),
        }
    }

    /// Computed from the first member, from which it differs in at most 64 digits.
    pub(super) fn member(&mut self, pattern: &Pattern, mut member: u64) -> CalcResult<Value> {
        let (choices, tail) = match &pattern.positions {
            Positions::Repeating { choices, tail } => (choices, *tail),
            Positions::Mapped(mapping) => {
                return self.stream(StreamOp::Digitwise(mapping.clone(), member));
            }
        };
        let reach = if pattern.length == ENDLESS { usize::MAX } else { tail };
        let mut difference = IBig::ZERO;
        for (position, choices) in unrolled(choices, tail).take(reach).enumerate() {
            if member == 0 {
                break;
            }
            self.cx.charge(16)?;
            let change = i16::from(choices.choose(&mut member)) - i16::from(choices.all()[0]);
            if change != 0 {
                difference += &self.cx.power_of_five(position)?.value * change;
            }
        }
        let (before, difference) = (self.objects.bytes(), self.store_integer(difference));
        let member = self.ring(RingOp::Add, pattern.first, difference)?;
        self.cx.reserve_memory((self.objects.bytes() - before) as usize).map(|()| member)
    }

    /// The choices at each of the last `count` positions, lowest first.
    pub(super) fn last_choices(
        &mut self,
        pattern: &Pattern,
        count: usize,
    ) -> CalcResult<Vec<Choices>> {
        self.cx.check_memory((count as u64).saturating_mul(size_of::<Choices>() as u64))?;
        match &pattern.positions {
            Positions::Repeating { choices, tail } => {
                Ok(unrolled(choices, *tail).take(count).copied().collect())
            }
            Positions::Mapped(mapping) => self.mapped_choices(mapping, count),
        }
    }

    /// Exact if the list and the number have a common period. Otherwise the last digits decide.
    pub(crate) fn has_member(&mut self, list: Value, number: Value) -> CalcResult<bool> {
        let Some(Object::Pattern(pattern)) = self.objects.get(list) else {
            return Err(NumberError::TypeMismatch.into());
        };
        let pattern = pattern.clone();
        let whole = match (&pattern.positions, self.numerals(&[number])?.as_deref()) {
            (Positions::Repeating { choices, tail }, Some([numeral])) => {
                common_period([choices.len() - tail, numeral.block.len()])
                    .map(|block| numeral.tail.len().max(*tail) + block)
            }
            _ => None,
        };
        let count = whole.unwrap_or(self.digits);
        let pairs =
            self.last_choices(&pattern, count)?.into_iter().zip(self.last_digits(number, count)?);
        Ok(pairs.into_iter().all(|(choices, digit)| choices.all().contains(&digit)))
    }
}
