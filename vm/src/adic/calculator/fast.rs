//! The operators on word-sized numbers. They cannot fail, and take at most one heap slot.

use crate::adic::heap::Objects;
use crate::adic::operators::{Operator, Unary};
use crate::adic::value::Value;

impl Objects {
    /// `None` if `Calculator::operate` is needed. A constant operator specialises the code.
    #[inline(always)]
    pub(crate) fn try_operate(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
    ) -> Option<Value> {
        if let Some(result) = left.try_operate(operator, right) {
            return Some(result);
        }
        let result = self.word(left)?.operate(operator, self.word(right)?)?;
        Some(self.store_word(result))
    }

    /// `None` if `Calculator::apply` is needed.
    #[inline(always)]
    pub(crate) fn try_apply(&mut self, unary: Unary, value: Value) -> Option<Value> {
        if let Some(result) = value.try_apply(unary) {
            return Some(result);
        }
        let result = self.word(value)?.apply(unary)?;
        Some(self.store_word(result))
    }

    /// `None` if `Calculator::are_equal` is needed.
    #[inline(always)]
    pub(crate) fn try_equal(&self, left: Value, right: Value) -> Option<bool> {
        left.try_equal(right).or_else(|| Some(self.word(left)? == self.word(right)?))
    }
}
