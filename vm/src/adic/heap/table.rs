//! The state of a `#f(..)` call in progress.

use super::choices::Mapping;
use crate::adic::value::Value;

#[derive(Clone)]
pub(in crate::adic) struct Table {
    /// Holds the results recorded so far.
    pub(in crate::adic) mapping: Mapping,
    pub(in crate::adic) layout: Option<Layout>,
}

/// The digit tuples of arguments that have a common period.
#[derive(Clone)]
pub(in crate::adic) struct Layout {
    /// The distinct tuples, concatenated, in order of first appearance from the right.
    pub(in crate::adic) tuples: Vec<u8>,
    /// The index of each position's tuple. The positions from `tail` on repeat.
    pub(in crate::adic) positions: Vec<usize>,
    pub(in crate::adic) tail: usize,
}

impl Table {
    pub(in crate::adic) fn values(&self) -> &[Value] {
        &self.mapping.arguments
    }

    pub(in crate::adic) fn bytes(&self) -> usize {
        let layout =
            self.layout.as_ref().map_or(0, |it| it.tuples.len() + size_of_val(&*it.positions));
        size_of::<Self>() + self.mapping.bytes() + layout
    }

    pub(in crate::adic) fn is_filled(&self) -> bool {
        let (arity, done) = (self.mapping.arguments.len(), self.mapping.results.len());
        match &self.layout {
            Some(layout) => done * arity == layout.tuples.len(),
            None => power_of_five(arity) == Some(done),
        }
    }

    /// One digit of the tuple whose result comes next.
    pub(in crate::adic) fn digit(&self, index: usize) -> Option<u8> {
        let (arity, done) = (self.mapping.arguments.len(), self.mapping.results.len());
        let later = arity.checked_sub(index + 1)?;
        match &self.layout {
            Some(layout) => layout.tuples.get(done * arity + index).copied(),
            None => Some(power_of_five(later).map_or(0, |place| (done / place % 5) as u8)),
        }
    }
}

fn power_of_five(exponent: usize) -> Option<usize> {
    5_usize.checked_pow(exponent.try_into().ok()?)
}
