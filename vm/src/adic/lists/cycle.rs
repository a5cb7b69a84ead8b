//! Operators applied to endless lists, evaluated lazily.
//!
//! A command that builds a list runs one arm for a whole endless fork, with a formula in place of
//! the member. Operators on formulas give formulas. Arms run depth first, so only the first endless
//! fork to close ever advances: the list is the results before that fork, followed by the fork's
//! own results, repeated for each of its members in turn.

use hashbrown::HashMap;

use crate::adic::calculator::Calculator;
use crate::adic::error::{CalcResult, NumberError};
use crate::adic::heap::{Cycle, Formula, Object};
use crate::adic::value::Value;

/// The work charged for visiting a formula, and the memory for memoising its result.
const WORK_PER_FORMULA: usize = 64;
const BYTES_PER_FORMULA: usize = 64;

/// A value in the arm where one fork is at `position` and all others are at their first member.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Demand {
    value: Value,
    fork: usize,
    position: u64,
}

impl Cycle {
    pub(super) fn at(&self, position: u64) -> Demand {
        let (start, period) = (self.start as u64, (self.items.len() - self.start) as u64);
        let (index, position) = match position.checked_sub(start) {
            Some(offset) => (start + offset % period, offset / period),
            None => (position, 0),
        };
        Demand { value: self.items[index as usize], fork: self.fork, position }
    }
}

impl Calculator<'_> {
    pub(crate) fn defer(&mut self, value: Value) -> Value {
        if self.is_formula(value) { value } else { self.formula(Formula::Given(value)) }
    }

    /// Memoises each formula, and uses an explicit stack because lists may be built from lists to
    /// any depth.
    pub(super) fn evaluate(&mut self, wanted: Demand) -> CalcResult<Value> {
        let mut results = HashMap::new();
        let mut stack = vec![wanted];
        while let Some(&demand) = stack.last() {
            self.cx.charge(WORK_PER_FORMULA)?;
            self.cx.check_memory(((results.len() + stack.len()) * BYTES_PER_FORMULA) as u64)?;
            let before = self.objects.bytes();
            match self.try_evaluate(demand, &results)? {
                Ok(result) => {
                    results.insert(demand, result);
                    stack.pop();
                }
                Err(first) => stack.push(first),
            }
            self.cx.reserve_memory((self.objects.bytes() - before) as usize)?;
        }
        Ok(results[&wanted])
    }

    /// The result, or an operand that must be evaluated first.
    fn try_evaluate(
        &mut self,
        demand: Demand,
        results: &HashMap<Demand, Value>,
    ) -> CalcResult<Result<Value, Demand>> {
        let result_of = |demand: Demand| results.get(&demand).copied().ok_or(demand);
        let operand = |value: Value| match value.is_exact() {
            true => Ok(value),
            false => result_of(Demand { value, ..demand }),
        };
        Ok(match self.as_formula(demand.value) {
            None => Ok(demand.value),
            Some(Formula::Given(value)) => Ok(value),
            Some(Formula::Apply(unary, value)) => match operand(value) {
                Ok(value) => Ok(self.apply(unary, value)?),
                Err(first) => Err(first),
            },
            Some(Formula::Operate(operator, left, right)) => {
                match (operand(left), operand(right)) {
                    (Ok(left), Ok(right)) => Ok(self.operate(operator, left, right)?),
                    (Err(first), _) | (_, Err(first)) => Err(first),
                }
            }
            Some(Formula::Member { list, fork }) => {
                let position = if fork == demand.fork { demand.position } else { 0 };
                match self.objects.get(list) {
                    Some(Object::Cycle(cycle)) => result_of(cycle.at(position)),
                    Some(Object::Pattern(pattern)) => Ok(self.member(&pattern.clone(), position)?),
                    _ => return Err(NumberError::TypeMismatch.into()),
                }
            }
        })
    }
}
