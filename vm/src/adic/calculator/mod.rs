//! Operations on `Value`s: the operators, comparison and text conversion.

mod arithmetic;
mod digitwise;
mod power;
mod streams;
mod text;

use std::ops::Deref;
use std::rc::Rc;

use dashu_int::IBig;

use super::context::{Context, Poll};
use super::exact::Exact;
use super::heap::{Formula, Heap, Object, Objects};
use super::small::Small;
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

    pub(super) fn exact(&self, value: Value) -> Option<ExactRef> {
        match (value.small(), self.objects.get(value)) {
            (Some(small), _) => Some(ExactRef::Inline(Exact::Integer(small.get().into()))),
            (_, Some(Object::Exact(exact))) => Some(ExactRef::Shared(exact.clone())),
            _ => None,
        }
    }

    pub(super) fn store(&mut self, number: Exact) -> Value {
        match &number {
            Exact::Integer(integer)
                if let Some(small) = integer.try_into().ok().and_then(Small::new) =>
            {
                Value::of(small)
            }
            _ => self.objects.add(Object::Exact(Rc::new(number))),
        }
    }

    pub(super) fn store_integer(&mut self, integer: IBig) -> Value {
        self.store(Exact::Integer(integer))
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
