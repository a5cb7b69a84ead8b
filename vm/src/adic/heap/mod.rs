//! The heap of numbers and lists, and its mark-and-sweep collector.
//!
//! Objects refer to each other by slot index, so neither marking nor dropping recurses, however
//! long a chain of objects is.

mod choices;
mod list;
mod object;
mod stream;
mod table;

use std::mem;

pub(super) use self::choices::{Choices, Mapping, Positions};
pub use self::list::ENDLESS;
pub(super) use self::list::{Builder, Cycle, Formula, Pattern};
pub(super) use self::object::Object;
pub(super) use self::stream::{Stream, StreamOp};
pub(super) use self::table::{Layout, Table};
use super::context::{Caches, NumberCosts};
use super::value::Value;

/// The least allocation between collections. It is small so that the heap stays in the CPU cache.
const MIN_THRESHOLD: u64 = 1 << 18;

#[derive(Default)]
pub(crate) struct Objects {
    slots: Vec<Object>,
    free: Vec<usize>,
    /// The bytes live at the last collection, and those allocated since.
    live_bytes: u64,
    new_bytes: u64,
    /// The number of streams created so far.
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

    /// Accounts for the growth of an existing object.
    pub(super) fn count(&mut self, bytes: usize) {
        self.new_bytes += bytes as u64;
    }

    /// The size of the heap, garbage included.
    pub(super) fn bytes(&self) -> u64 {
        self.live_bytes + self.new_bytes
    }
}

#[derive(Default)]
pub(crate) struct Heap {
    pub(crate) objects: Objects,
    pub(super) caches: Caches,
    /// The value of each of the running program's numerals, once it has been computed.
    pub(crate) numerals: Vec<Option<Value>>,
    /// How many bytes may be allocated before the next collection.
    threshold: u64,
}

impl Heap {
    pub(crate) fn wants_collection(&self) -> bool {
        self.objects.new_bytes > self.threshold
    }

    /// The totals since the heap was created.
    pub(crate) fn costs(&self) -> NumberCosts {
        self.caches.costs
    }

    /// What counts against the memory limit. It is updated by each collection, and excludes the
    /// caches.
    pub(crate) fn bytes_in_use(&self) -> u64 {
        self.objects.live_bytes
    }

    /// Frees every object that is unreachable from the values that `roots` visits. Nothing moves.
    pub(crate) fn collect(&mut self, roots: impl FnOnce(&mut dyn FnMut(Value))) {
        let Objects { slots, free, live_bytes, new_bytes, .. } = &mut self.objects;
        let mut is_live = vec![false; slots.len()];
        let mut reach = |value: Value, worklist: &mut Vec<usize>| {
            let is_new =
                |&slot: &usize| is_live.get_mut(slot).is_some_and(|it| !mem::replace(it, true));
            worklist.extend(value.slot().filter(is_new));
        };
        let mut worklist = Vec::new();
        roots(&mut |value| reach(value, &mut worklist));
        self.numerals.iter().flatten().for_each(|&value| reach(value, &mut worklist));
        (*live_bytes, *new_bytes) = (0, 0);
        while let Some(slot) = worklist.pop() {
            *live_bytes += slots[slot].bytes();
            slots[slot].children(|child| reach(child, &mut worklist));
        }

        slots.truncate(is_live.iter().rposition(|&is_live| is_live).map_or(0, |last| last + 1));
        free.clear();
        // The lowest slots are used first, so that the table can shrink again.
        for slot in (0..slots.len()).rev().filter(|&slot| !is_live[slot]) {
            slots[slot] = Object::Free;
            free.push(slot);
        }
    }

    /// Sets the threshold so that collection time is proportional to allocation. Near the memory
    /// limit the heap may overshoot by an eighth, which avoids back-to-back collections.
    pub(crate) fn schedule(&mut self, root_bytes: u64, allowance: u64) {
        let Objects { slots, live_bytes, .. } = &self.objects;
        let wanted = MIN_THRESHOLD.max(live_bytes + root_bytes).max(8 * slots.len() as u64);
        self.threshold = wanted.min(allowance.saturating_sub(*live_bytes).max(allowance / 8));
    }

    /// Sets a fixed threshold.
    pub(crate) fn schedule_after(&mut self, bytes: u64) {
        self.threshold = bytes;
    }
}
