//! The contents of a heap slot.

use std::rc::Rc;

use super::list::{Builder, Cycle, Formula, Pattern};
use super::stream::Stream;
use super::table::Table;
use crate::adic::context::MALLOC_OVERHEAD;
use crate::adic::exact::Exact;
use crate::adic::value::Value;

pub(in crate::adic) enum Object {
    Free,
    Exact(Rc<Exact>),
    Stream(Box<Stream>),
    /// Two or more numbers.
    List(Box<[Value]>),
    Pattern(Rc<Pattern>),
    Cycle(Box<Cycle>),
    Formula(Formula),
    Builder(Box<Builder>),
    Table(Box<Table>),
}

impl Object {
    pub(super) fn bytes(&self) -> u64 {
        let content = match self {
            Self::Free | Self::Formula(_) => 0,
            Self::Exact(exact) => exact.bytes(),
            Self::Stream(stream) => stream.bytes(),
            Self::List(items) => size_of_val(&**items),
            Self::Pattern(pattern) => pattern.bytes(),
            Self::Cycle(cycle) => size_of::<Cycle>() + size_of_val(&*cycle.items),
            Self::Builder(builder) => builder.bytes(),
            Self::Table(table) => table.bytes(),
        };
        (size_of::<Self>() + MALLOC_OVERHEAD + content) as u64
    }

    pub(super) fn children(&self, mut visit: impl FnMut(Value)) {
        let values: &[Value] = match self {
            Self::Free | Self::Exact(_) => &[],
            Self::Stream(stream) => return stream.operands(visit),
            Self::List(items) => items,
            Self::Pattern(pattern) => pattern.values(),
            Self::Cycle(cycle) => &cycle.items,
            Self::Formula(formula) => &formula.values(),
            Self::Builder(builder) => &builder.items,
            Self::Table(table) => table.values(),
        };
        values.iter().for_each(|&value| visit(value));
    }
}
