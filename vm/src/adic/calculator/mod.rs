//! Operations on `Value`s: the operators, comparison and text conversion.
//!
//! An engine has three tiers of entry points. Each includes the one before, none collects, and a
//! tier that returns `None` has changed nothing.
//!
//! | tier | handles | needs |
//! |---|---|---|
//! | `Value::try_operate`, `try_apply`, `try_equal` | small integers and Gaussian immediates | nothing |
//! | `Objects::try_operate`, `try_apply`, `try_equal` | all word-sized numbers | the heap |
//! | `Calculator::operate`, `apply`, `are_equal` | everything, with errors and limits | a poll callback |
//!
//! `tables` has `try_` forms of its operations too, and `Small::format_line` prints without a heap.
//! After a call that may allocate, test `Heap::wants_collection` by the next safepoint.

mod arithmetic;
mod digitwise;
mod fast;
mod power;
mod residues;
mod streams;
#[cfg(test)]
mod tests;
mod text;

use std::ops::Deref;
use std::rc::Rc;

use dashu_int::IBig;

use super::context::{Context, Poll};
use super::exact::Exact;
use super::heap::{Formula, Heap, Object, Objects};
use super::value::Value;

/// Access to the heap for one operation. It never collects. A failed operation has no effect that
/// the program can see, so it can be retried after a collection.
pub(crate) struct Calculator<'a> {
    pub(super) objects: &'a mut Objects,
    pub(super) cx: Context<'a>,
    /// How many of a stream's digits are compared and printed.
    pub(super) digits: usize,
}

/// An exact number that does not borrow the heap.
pub(super) enum ExactRef {
    Inline(Exact),
    Shared(Rc<Exact>),
}

impl Deref for ExactRef {
    type Target = Exact;

    fn deref(&self) -> &Exact {
        match self {
            Self::Inline(exact) => exact,
            Self::Shared(exact) => exact,
        }
    }
}

impl<'a> Calculator<'a> {
    /// The heap may grow to `allowance` bytes. `poll` is called during long work, and may cancel it.
    #[inline]
    pub(crate) fn new(heap: &'a mut Heap, allowance: u64, digits: usize, poll: Poll<'a>) -> Self {
        let available = allowance.saturating_sub(heap.objects.bytes());
        let cx = Context::new(poll, available, &mut heap.caches);
        Self { objects: &mut heap.objects, cx, digits }
    }

    #[inline(always)]
    pub(super) fn exact(&self, value: Value) -> Option<ExactRef> {
        match self.objects.get(value) {
            Some(Object::Exact(exact)) => Some(ExactRef::Shared(exact.clone())),
            _ => self.objects.word(value).map(|word| ExactRef::Inline(word.into())),
        }
    }

    pub(super) fn store(&mut self, number: Exact) -> Value {
        self.objects.store(number)
    }

    #[inline(always)]
    pub(super) fn store_integer(&mut self, integer: IBig) -> Value {
        self.objects.store(Exact::Integer(integer))
    }

    pub(super) fn formula(&mut self, formula: Formula) -> Value {
        self.objects.add(Object::Formula(formula))
    }

    pub(super) fn as_formula(&self, value: Value) -> Option<Formula> {
        match self.objects.get(value)? {
            Object::Formula(formula) => Some(*formula),
            _ => None,
        }
    }

    pub(crate) fn is_formula(&self, value: Value) -> bool {
        !value.is_exact() && self.as_formula(value).is_some()
    }
}
