//! The contents of a heap slot.

use std::rc::Rc;

use super::buffer::Buffer;
use super::list::{Builder, Cycle, Formula, Pattern};
use super::small_table::SmallTable;
use super::stream::Stream;
use super::table::Table;
use crate::adic::context::MALLOC_OVERHEAD;
use crate::adic::exact::Exact;
use crate::adic::value::Value;
use crate::adic::word::WordNumber;

#[derive(Clone)]
pub(in crate::adic) enum Object {
    Free,
    /// An exact number that is too large for an immediate, but needs no memory of its own.
    Word(WordNumber),
    /// Any larger exact number.
    Exact(Rc<Exact>),
    Stream(Box<Stream>),
    /// Two or more numbers, which are the first items of a buffer.
    List {
        buffer: Value,
        length: usize,
    },
    /// As a value, it is an unfinished list of all its items.
    Buffer(Buffer),
    Pattern(Rc<Pattern>),
    Cycle(Box<Cycle>),
    Formula(Formula),
    Builder(Box<Builder>),
    Table(Box<Table>),
    SmallTable(Box<SmallTable>),
}

impl Object {
    #[inline(always)]
    pub(super) fn bytes(&self) -> u64 {
        let content = match self {
            Self::Free | Self::Word(_) | Self::Formula(_) | Self::List { .. } => 0,
            Self::SmallTable(_) => size_of::<SmallTable>(),
            Self::Exact(exact) => exact.bytes(),
            Self::Stream(stream) => stream.bytes(),
            Self::Buffer(buffer) => buffer.bytes(),
            Self::Pattern(pattern) => pattern.bytes(),
            Self::Cycle(cycle) => size_of::<Cycle>() + size_of_val(&*cycle.items),
            Self::Builder(builder) => builder.bytes(),
            Self::Table(table) => table.bytes(),
        };
        (size_of::<Self>() + MALLOC_OVERHEAD + content) as u64
    }

    pub(super) fn children(&self, mut visit: impl FnMut(Value)) {
        let values: &[Value] = match self {
            Self::Free | Self::Word(_) | Self::Exact(_) | Self::SmallTable(_) => &[],
            Self::Stream(stream) => return stream.operands(visit),
            Self::List { buffer, .. } => &[*buffer],
            // Most lists hold only small integers, and this test is vectorised.
            Self::Buffer(buffer)
                if buffer.items().iter().fold(0, |tags, it| tags | it.0) & 1 == 0 =>
            {
                &[]
            }
            Self::Buffer(buffer) => buffer.items(),
            Self::Pattern(pattern) => pattern.values(),
            Self::Cycle(cycle) => &cycle.items,
            Self::Formula(formula) => &formula.values(),
            Self::Builder(builder) => &builder.items,
            Self::Table(table) => table.values(),
        };
        values.iter().for_each(|&value| visit(value));
    }
}
