//! Where numbers and lists are kept, and the collector that frees them.
//!
//! Objects name one another by slot, so marking is a loop and freeing one never frees another:
//! a chain of any length needs no recursion.

use std::mem;
use std::rc::Rc;

use super::Value;
use super::digitwise::Table;
use super::exact::{Exact, Notes};
use super::lists::{Builder, Cycle, Formula, Pattern};
use super::stream::Stream;
use crate::profile::NumberCosts;

/// Garbage is swept while the processor's caches still hold it.
const SMALLEST_ROUND: u64 = 1 << 18;

/// What the system's allocator takes for itself, beside each block.
pub(super) const BLOCK_BYTES: usize = 16;

pub(super) enum Object {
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
    fn bytes(&self) -> u64 {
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
        (size_of::<Self>() + BLOCK_BYTES + content) as u64
    }

    fn children(&self, mut visit: impl FnMut(Value)) {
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

#[derive(Default)]
pub(crate) struct Objects {
    slots: Vec<Object>,
    free: Vec<usize>,
    /// What was live at the last collection, and what has been made since.
    live_bytes: u64,
    new_bytes: u64,
    /// How many streams there have been.
    pub(super) streams: u64,
}

impl Objects {
    #[inline(always)]
    pub(super) fn get(&self, value: Value) -> Option<&Object> {
        self.slots.get(value.slot()?)
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self, value: Value) -> Option<&mut Object> {
        self.slots.get_mut(value.slot()?)
    }

    pub(super) fn add(&mut self, object: Object) -> Value {
        self.new_bytes += object.bytes();
        let is_exact = matches!(object, Object::Exact(_));
        let slot = self.free.pop().unwrap_or_else(|| {
            self.slots.push(Object::Free);
            self.slots.len() - 1
        });
        self.slots[slot] = object;
        Value::at(slot, is_exact)
    }

    /// For an object that has grown.
    pub(super) fn count(&mut self, bytes: usize) {
        self.new_bytes += bytes as u64;
    }

    /// Garbage included.
    pub(super) fn bytes(&self) -> u64 {
        self.live_bytes + self.new_bytes
    }
}

#[derive(Default)]
pub(crate) struct Heap {
    pub(crate) objects: Objects,
    pub(super) notes: Notes,
    /// The value of each of the running program's numerals, once it has been worked out.
    pub(crate) numerals: Vec<Option<Value>>,
    /// How much may be made before a collection is due.
    round: u64,
}

impl Heap {
    pub(crate) fn is_due(&self) -> bool {
        self.objects.new_bytes > self.round
    }

    /// Of all its work so far.
    pub(crate) fn costs(&self) -> NumberCosts {
        self.notes.costs
    }

    /// What counts against the memory limit. It is brought up to date by a collection, and leaves
    /// out the notes.
    pub(crate) fn bytes_in_use(&self) -> u64 {
        self.objects.live_bytes
    }

    /// Frees all that cannot be reached from what `roots` shows.
    pub(crate) fn collect(&mut self, roots: impl FnOnce(&mut dyn FnMut(Value))) {
        let Objects { slots, free, live_bytes, new_bytes, .. } = &mut self.objects;
        let mut is_live = vec![false; slots.len()];
        let mut reach = |value: Value, waiting: &mut Vec<usize>| {
            let is_new =
                |&slot: &usize| is_live.get_mut(slot).is_some_and(|it| !mem::replace(it, true));
            waiting.extend(value.slot().filter(is_new));
        };
        let mut waiting = Vec::new();
        roots(&mut |value| reach(value, &mut waiting));
        self.numerals.iter().flatten().for_each(|&value| reach(value, &mut waiting));
        (*live_bytes, *new_bytes) = (0, 0);
        while let Some(slot) = waiting.pop() {
            *live_bytes += slots[slot].bytes();
            slots[slot].children(|child| reach(child, &mut waiting));
        }

        slots.truncate(is_live.iter().rposition(|&is_live| is_live).map_or(0, |last| last + 1));
        free.clear();
        // The lowest slots are used first, so that the end can be cut off again.
        for slot in (0..slots.len()).rev().filter(|&slot| !is_live[slot]) {
            slots[slot] = Object::Free;
            free.push(slot);
        }
    }

    /// Sets the next collection so that its work is in step with the work before it. Near the
    /// limit, some overdraft keeps collections apart.
    pub(crate) fn schedule(&mut self, root_bytes: u64, allowance: u64) {
        let Objects { slots, live_bytes, .. } = &self.objects;
        let wanted = SMALLEST_ROUND.max(live_bytes + root_bytes).max(8 * slots.len() as u64);
        self.round = wanted.min(allowance.saturating_sub(*live_bytes).max(allowance / 8));
    }

    /// Makes a collection due after this many bytes.
    pub(crate) fn schedule_after(&mut self, bytes: u64) {
        self.round = bytes;
    }
}
