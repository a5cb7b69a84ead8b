//! The heap of numbers and lists, and its mark-and-sweep collector.
//!
//! Objects refer to each other by slot index, so neither marking nor dropping recurses, however
//! long a chain of objects is.

mod buffer;
mod choices;
mod list;
mod object;
mod quotient;
mod small_table;
mod stream;
mod table;

use std::borrow::Cow;
use std::mem;
use std::rc::Rc;

use dashu_int::IBig;

pub(crate) use self::buffer::Buffer;
pub(super) use self::buffer::BufferPool;
pub(super) use self::choices::{Choices, Mapping, Positions};
pub use self::list::ENDLESS;
pub(super) use self::list::{Builder, Cycle, Formula, Pattern};
pub(super) use self::object::Object;
pub(super) use self::quotient::{LastQuotient, Multiple};
pub(crate) use self::small_table::SmallTable;
pub(super) use self::stream::{Stream, StreamOp};
pub(super) use self::table::{Layout, Table};
use super::context::{Caches, NumberCosts};
use super::exact::Exact;
use super::value::Value;
use super::word::WordNumber;

/// The least allocation between collections. It is small so that the heap stays in the CPU cache.
const MIN_THRESHOLD: u64 = 1 << 16;

/// Up to this many bytes of dead numbers stay in their slots until the slots are reused. Each
/// allocation then frees a buffer that the next can take, whereas freeing them all at once makes
/// the system allocator return the pages and fault them in again.
const MAX_RECYCLED_BYTES: u64 = 1 << 20;

/// The pool of dead buffers holds no more than this, nor more than an eighth of the allowance.
const MAX_POOLED_BYTES: u64 = 16 << 20;
const MAX_SPARE_TABLES: usize = 1 << 10;

#[derive(Default)]
pub(crate) struct Objects {
    slots: Vec<Object>,
    free: Vec<usize>,
    /// The bytes live at the last collection, and those allocated since.
    live_bytes: u64,
    new_bytes: u64,
    /// The number of streams created so far.
    pub(super) streams: u64,
    pub(super) last_quotient: Option<LastQuotient>,
    pub(super) buffers: BufferPool,
    /// Dead tables, for reuse. They are boxed because machine code keeps pointers to live ones.
    #[allow(clippy::vec_box)]
    pub(super) spare_tables: Vec<Box<SmallTable>>,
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

    #[inline(always)]
    fn allocate(&mut self) -> usize {
        self.free.pop().unwrap_or_else(|| self.grow())
    }

    #[cold]
    fn grow(&mut self) -> usize {
        self.slots.push(Object::Free);
        self.slots.len() - 1
    }

    /// Adds an object that is not an exact number.
    #[inline]
    pub(super) fn add(&mut self, object: Object) -> Value {
        self.new_bytes += object.bytes();
        let slot = self.allocate();
        self.slots[slot] = object;
        Value::at(slot, false)
    }

    #[inline(always)]
    pub(super) fn word(&self, value: Value) -> Option<WordNumber> {
        match self.get(value) {
            Some(Object::Word(number)) => Some(*number),
            Some(_) => None,
            None => value.immediate(),
        }
    }

    /// An ordinary integer, borrowed if it is big.
    #[inline(always)]
    pub(super) fn integer(&self, value: Value) -> Option<Cow<'_, IBig>> {
        match (value.small(), self.get(value)) {
            (Some(small), _) => Some(Cow::Owned(small.get().into())),
            (_, Some(Object::Exact(exact))) if let Exact::Integer(integer) = &**exact => {
                Some(Cow::Borrowed(integer))
            }
            (_, Some(&Object::Word(WordNumber::Integer(integer)))) => {
                Some(Cow::Owned(integer.into()))
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn store_word(&mut self, number: WordNumber) -> Value {
        if let Some(immediate) = Value::of_immediate(number) {
            return immediate;
        }
        self.new_bytes += Object::Free.bytes();
        let slot = self.allocate();
        match &mut self.slots[slot] {
            // This arm avoids a call to the drop glue.
            Object::Word(dead) => *dead = number,
            dead => *dead = Object::Word(number),
        }
        Value::at(slot, true)
    }

    /// Stores the number in the smallest representation that holds it.
    #[inline(always)]
    pub(super) fn store(&mut self, number: Exact) -> Value {
        if let Some(word) = number.to_word() {
            return self.store_word(word);
        }
        self.new_bytes += Object::Free.bytes() + number.bytes() as u64;
        let slot = self.allocate();
        if let Object::Exact(dead) = &mut self.slots[slot]
            && let Some(dead) = Rc::get_mut(dead)
        {
            *dead = number;
        } else {
            self.slots[slot] = Object::Exact(Rc::new(number));
        }
        Value::at(slot, true)
    }

    /// The items of a stored list. Their address is stable until the next collection.
    #[inline(always)]
    pub(crate) fn stored_items(&self, list: Value) -> Option<&[Value]> {
        match *self.get(list).filter(|_| !list.is_exact())? {
            Object::List { buffer, length } => self.buffer(buffer)?.items().get(..length),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn buffer(&self, buffer: Value) -> Option<&Buffer> {
        match self.get(buffer)? {
            Object::Buffer(buffer) => Some(buffer),
            _ => None,
        }
    }

    #[inline(always)]
    pub(super) fn buffer_mut(&mut self, buffer: Value) -> Option<&mut Buffer> {
        match self.get_mut(buffer)? {
            Object::Buffer(buffer) => Some(buffer),
            _ => None,
        }
    }

    /// Adds the list of all the items of a buffer.
    pub(super) fn add_list(&mut self, items: Buffer) -> Value {
        let length = items.len();
        let buffer = self.add(Object::Buffer(items));
        self.add(Object::List { buffer, length })
    }

    /// Accounts for the growth of an existing object.
    pub(super) fn count(&mut self, bytes: usize) {
        self.new_bytes += bytes as u64;
    }

    fn sweep(&mut self, is_live: &[bool], mut recycled_bytes: u64) {
        let is_dead = |value: &Value| value.slot().is_some_and(|slot| !is_live[slot]);
        self.last_quotient.take_if(|last| last.values().iter().any(is_dead));

        // Slots are allocated lowest first, so the table shrinks to those that are in use.
        let used = self.free.last().copied().unwrap_or(self.slots.len());
        let live = is_live.iter().rposition(|&is_live| is_live).map_or(0, |last| last + 1);
        self.slots.truncate(used.max(live));
        self.free.clear();
        for (slot, (object, &is_live)) in self.slots.iter_mut().zip(is_live).enumerate().rev() {
            match object {
                _ if is_live => continue,
                Object::Free | Object::Word(_) => {}
                Object::Exact(number) if number.bytes() as u64 <= recycled_bytes => {
                    recycled_bytes -= number.bytes() as u64;
                }
                Object::Stream(stream) if stream.bytes() as u64 <= recycled_bytes => {
                    recycled_bytes -= stream.bytes() as u64;
                    // Its operands may be dead too.
                    stream.op = StreamOp::Shift(Value::ZERO, 0);
                }
                _ => match mem::replace(object, Object::Free) {
                    Object::Buffer(buffer) => self.buffers.recycle(buffer),
                    Object::SmallTable(table) if self.spare_tables.len() < MAX_SPARE_TABLES => {
                        self.spare_tables.push(table)
                    }
                    _ => {}
                },
            }
            self.free.push(slot);
        }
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
    /// All that were allocated before the last collection.
    former_bytes: u64,
}

impl Heap {
    /// The test for a safepoint. No operation collects by itself.
    #[inline(always)]
    pub(crate) fn wants_collection(&self) -> bool {
        self.objects.new_bytes > self.threshold
    }

    /// The totals since the heap was created.
    pub(crate) fn costs(&self) -> NumberCosts {
        self.caches.costs
    }

    /// Since the heap was created.
    pub(crate) fn allocated_bytes(&self) -> u64 {
        self.former_bytes + self.objects.new_bytes
    }

    /// What counts against the memory limit. It is updated by each collection, and excludes the
    /// caches.
    pub(crate) fn bytes_in_use(&self) -> u64 {
        self.objects.live_bytes
    }

    /// Frees every object that is unreachable from the values that `roots` visits. Nothing moves.
    /// It invalidates the addresses that machine code has been given, so none may be running.
    pub(crate) fn collect(&mut self, roots: impl FnOnce(&mut dyn FnMut(Value))) {
        self.former_bytes = self.allocated_bytes();
        let Objects { slots, live_bytes, new_bytes, .. } = &mut self.objects;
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
        self.objects.sweep(&is_live, MAX_RECYCLED_BYTES.min(self.threshold.saturating_mul(4)));
    }

    /// Sets the threshold so that collection time is proportional to allocation. Near the memory
    /// limit the heap may overshoot by an eighth, which avoids back-to-back collections.
    pub(crate) fn schedule(&mut self, root_bytes: u64, allowance: u64) {
        let Objects { slots, live_bytes, .. } = &self.objects;
        let wanted = MIN_THRESHOLD.max(live_bytes + root_bytes).max(8 * slots.len() as u64);
        self.threshold = wanted.min(allowance.saturating_sub(*live_bytes).max(allowance / 8));
        self.objects.buffers.max_bytes = MAX_POOLED_BYTES.min(allowance / 8) as usize;
    }

    /// The same objects in the same slots, without the caches. Exact numbers are shared.
    pub(crate) fn copy(&self) -> Self {
        let Objects { live_bytes, new_bytes, streams, .. } = self.objects;
        let (mut slots, free) = (Vec::new(), self.objects.free.clone());
        let mut is_free = vec![false; self.objects.slots.len()];
        free.iter().for_each(|&slot| is_free[slot] = true);
        let copy = |(object, is_free): (&Object, bool)| match is_free {
            true => Object::Free,
            false => object.clone(),
        };
        slots.extend(self.objects.slots.iter().zip(is_free).map(copy));
        let objects = Objects { slots, free, live_bytes, new_bytes, streams, ..Objects::default() };
        Self { objects, caches: Caches::default(), numerals: self.numerals.clone(), ..*self }
    }

    /// The caches do not depend on the objects, and are slow to fill again.
    pub(crate) fn with_caches_of(self, other: Self) -> Self {
        Self { caches: other.caches, ..self }
    }

    /// The memory that the objects take, garbage included.
    pub(crate) fn held_bytes(&self) -> usize {
        self.objects.bytes() as usize + self.objects.free.len() * size_of::<(Object, usize)>()
    }

    /// Sets a fixed threshold.
    pub(crate) fn schedule_after(&mut self, bytes: u64) {
        self.threshold = bytes;
    }
}
