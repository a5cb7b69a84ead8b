//! The objects that lists are made of.

use std::rc::Rc;
use std::slice;

use super::choices::Positions;
use crate::adic::operators::{Operator, Unary};
use crate::adic::value::Value;

/// The length of an endless list.
pub const ENDLESS: i64 = -1;

/// An unfinished list in which an endless fork has been opened.
#[derive(Clone, Default)]
pub(in crate::adic) struct Builder {
    pub(in crate::adic) items: Vec<Value>,
    /// For each endless fork that is open, where its items start.
    pub(in crate::adic) starts: Vec<usize>,
    /// Likewise for the first one that has closed, with the number of forks that enclosed it.
    pub(in crate::adic) cycle: Option<(usize, usize)>,
}

impl Builder {
    pub(in crate::adic) fn bytes(&self) -> usize {
        size_of::<Self>() + (self.items.capacity() + self.starts.capacity()) * size_of::<Value>()
    }
}

/// An unevaluated expression over the members of endless lists.
#[derive(Clone, Copy)]
pub(in crate::adic) enum Formula {
    /// A number, wrapped so that operations on it are deferred.
    Given(Value),
    /// A fork's current member. `fork` is the number of endless forks that enclose that one.
    Member {
        list: Value,
        fork: usize,
    },
    Apply(Unary, Value),
    Operate(Operator, Value, Value),
}

impl Formula {
    pub(in crate::adic) fn values(&self) -> [Value; 2] {
        match *self {
            Self::Given(only) | Self::Member { list: only, .. } | Self::Apply(_, only) => {
                [only, only]
            }
            Self::Operate(_, left, right) => [left, right],
        }
    }
}

/// An endless list whose items are formulas.
#[derive(Clone)]
pub(in crate::adic) struct Cycle {
    pub(in crate::adic) items: Box<[Value]>,
    /// The items from here on repeat.
    pub(in crate::adic) start: usize,
    pub(in crate::adic) fork: usize,
}

/// The list from a digitwise call, stored as the choices at each position.
pub(in crate::adic) struct Pattern {
    pub(in crate::adic) positions: Positions,
    pub(in crate::adic) first: Value,
    /// A finite length saturates, which no run lasts long enough to observe.
    pub(in crate::adic) length: i64,
}

impl Pattern {
    pub(in crate::adic) fn values(&self) -> &[Value] {
        // If the positions have arguments, the first member is a stream that keeps them alive.
        slice::from_ref(&self.first)
    }

    pub(in crate::adic) fn bytes(&self) -> usize {
        let positions = match &self.positions {
            Positions::Repeating { choices, .. } => size_of_val(&**choices),
            Positions::Mapped(mapping) => mapping.bytes() / Rc::strong_count(mapping),
        };
        size_of::<Self>() + positions
    }
}
