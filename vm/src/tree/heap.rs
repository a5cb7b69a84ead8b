//! Allocation of tree objects, and the policy for collecting them.
//!
//! An old object never changes, so it never refers to a young or a flat one. The nursery can
//! therefore be evacuated without scanning the old arena, and no write needs a barrier.

use std::mem;

use super::collector::{Evacuator, FromSpace, Marker};
use super::flat::{FlatSpace, flat_bytes, to_pages};
use super::hash_consing::OldArena;
use super::nursery::Nursery;
use super::object::{Age, GcRef, Object, ObjectShape};
use super::path::Levels;
use crate::allocation::AllocError;

/// Small enough for the processor's caches.
const MIN_NURSERY_BYTES: u64 = 1 << 20;
/// The nursery grows until it is this many times as large as what survives it.
const SURVIVOR_RATIO: u64 = 32;
/// But it exceeds the old arena by no more than this, because the survivors may all be equal.
const MAX_NURSERY_LEAD: u64 = 18 << 20;
/// Nor does it grow past this for its survivors, which then outlive any nursery.
const MAX_NURSERY_BYTES: u64 = 64 << 20;

/// The registers and globals that hold references.
pub(crate) trait Roots {
    fn visit(&mut self, visitor: &mut dyn FnMut(&mut u64));

    /// How much there is to scan.
    fn bytes(&self) -> u64;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Collection {
    /// Evacuates the nursery, and collects the old arena only if it has grown enough.
    Minor,
    /// Always collects both, and leaves no flat object.
    Major,
}

/// What a profile reports about trees.
#[derive(Clone, Copy, Default)]
pub struct TreeCosts {
    /// In new pages, so a changed copy counts the nodes beside the changed one too.
    pub nodes: u64,
    /// Objects that hash-consing found to be stored already.
    pub hits: u64,
    pub collections: u64,
    pub peak_bytes: u64,
}

/// Running totals for branches. Parents are left out, because machine code allocates them inline.
#[derive(Clone, Copy, Default)]
pub(crate) struct Traffic {
    pub(crate) allocated_bytes: u64,
    pub(crate) copied_bytes: u64,
}

pub(crate) struct Heap {
    pub(super) nursery: Nursery,
    pub(super) flats: FlatSpace,
    pub(super) old: OldArena,
    /// The highest age in the old arena.
    mark: Age,
    /// The size of the old arena when it was last marked, and how much of that was garbage.
    counted_bytes: u64,
    garbage_bytes: u64,
    /// For each number of levels, the branches that are all zero, once they have been made.
    pub(super) blanks: [GcRef; Levels::MAX.count() as usize + 1],
    fixed_nursery: Option<u64>,
    /// From an allocation outside a collection. The next collection reports it.
    failure: Option<AllocError>,
    costs: TreeCosts,
    traffic: Traffic,
}

impl Heap {
    /// It takes no memory until its first collection, which is due at once.
    pub(crate) fn new(fixed_nursery: Option<u64>) -> Self {
        Self {
            nursery: Nursery::new(),
            flats: FlatSpace::default(),
            old: OldArena::default(),
            mark: Age::OLD,
            counted_bytes: 0,
            garbage_bytes: 0,
            blanks: Default::default(),
            fixed_nursery,
            failure: None,
            costs: TreeCosts::default(),
            traffic: Traffic::default(),
        }
    }

    /// Whether there must be a collection before anything more is allocated.
    #[inline(always)]
    pub(crate) fn is_full(&self) -> bool {
        self.nursery.is_full()
    }

    /// What counts against the memory limit. Only a major collection makes it exact.
    pub(crate) fn bytes_in_use(&self) -> u64 {
        self.old.bytes() - self.garbage_bytes + self.flats.bytes()
    }

    pub(crate) fn costs(&self) -> TreeCosts {
        let bytes = self.old.bytes() + self.flats.bytes() + self.nursery.used_bytes();
        TreeCosts { peak_bytes: self.costs.peak_bytes.max(bytes), ..self.costs }
    }

    /// # Safety
    /// `word` must give valid references where the shape has them, and the object must not be used
    /// after the next collection.
    #[inline(always)]
    pub(super) unsafe fn create(
        &mut self,
        shape: ObjectShape,
        word: impl Fn(usize) -> u64,
    ) -> Object {
        // SAFETY: the room is fresh, and the caller guarantees the rest.
        unsafe { Object::create(self.nursery.allocate(shape.layout().size()), shape, word) }
    }

    pub(crate) fn traffic(&self) -> Traffic {
        self.traffic
    }

    #[inline(always)]
    pub(super) fn note_page(&mut self, shape: ObjectShape) {
        self.costs.nodes += u64::from(shape.length - shape.references);
        self.traffic.allocated_bytes += shape.layout().size() as u64;
    }

    #[inline(always)]
    pub(super) fn note_copy(&mut self, bytes: u64) {
        self.traffic.copied_bytes += bytes;
    }

    /// Flat branches that are all zero; `None` if there is no memory to spare.
    pub(super) fn create_flat(&mut self, levels: Levels) -> Option<Object> {
        let flat = self.flats.allocate(levels)?;
        self.nursery.charge(flat_bytes(levels));
        self.costs.nodes += u64::from(levels.node_limit());
        self.traffic.allocated_bytes += flat_bytes(levels);
        Some(flat)
    }

    /// Shared pages that equal a flat object; `None` if the system has refused the memory.
    ///
    /// # Safety
    /// The object must be flat, and of this heap.
    #[cold]
    pub(super) unsafe fn unflatten(&mut self, flat: Object) -> Option<GcRef> {
        let before = self.old.bytes();
        // SAFETY: a collection frees every forwarded object, so none refers to a former arena.
        let pages = unsafe { to_pages(flat, &mut self.old) };
        let bytes = self.old.bytes() - before;
        self.nursery.charge(bytes);
        self.traffic.allocated_bytes += bytes;
        self.note_copy(bytes);
        pages.map_err(|error| self.failure = Some(error)).ok()
    }

    /// Empties the nursery. It fails if more than `allowance` bytes are found to be live.
    ///
    /// # Safety
    /// Every word that `roots` visits must be a valid reference into this heap. All others become
    /// invalid. After a failure, the heap must not allocate or be collected again.
    pub(crate) unsafe fn collect(
        &mut self,
        roots: &mut impl Roots,
        allowance: u64,
        kind: Collection,
    ) -> Result<(), AllocError> {
        self.failure.map_or(Ok(()), Err)?;
        self.costs = self.costs();
        self.costs.collections += u64::from(self.nursery.size() > 0);
        // SAFETY: the caller's contract is passed on.
        let survivors = unsafe { self.evacuate(FromSpace::Nursery, roots)? };
        self.costs = self.costs();
        let free = allowance.saturating_sub(self.old.bytes() - self.garbage_bytes);
        self.flats.set_free_memory(if kind == Collection::Major { 0 } else { free });
        // SAFETY: the nursery has been evacuated, so only roots refer to flat objects.
        unsafe { self.collect_flats(roots)? };
        self.flats.set_free_memory(free);
        // Near the limit, some leeway keeps each minor collection from becoming a major one.
        let doubled = self.counted_bytes.max(self.fixed_nursery.unwrap_or(4 * MIN_NURSERY_BYTES));
        let growth = self.old.bytes() - self.counted_bytes;
        let is_over = self.bytes_in_use() > allowance && growth > allowance / 16;
        if kind == Collection::Major || growth > doubled || is_over {
            // SAFETY: the roots have just been moved to the old arena, or are flat.
            unsafe { self.collect_old(roots, allowance)? };
        }

        let wanted = (survivors * SURVIVOR_RATIO).min(MAX_NURSERY_LEAD + self.bytes_in_use());
        let wanted = wanted.clamp(MIN_NURSERY_BYTES, MAX_NURSERY_BYTES).max(roots.bytes());
        // Fresh pages are expensive, so the nursery never shrinks, and grows only by a lot.
        let size = self.nursery.size();
        let wanted = if wanted > size / 2 * 3 { wanted } else { size };
        let affordable = allowance.saturating_sub(self.bytes_in_use()).max(allowance / 8) / 2;
        self.nursery.reset(self.fixed_nursery.unwrap_or(wanted.min(affordable)))
    }

    /// Keeps the flat objects that roots refer to, or turns them into pages, and frees the others.
    ///
    /// # Safety
    /// The roots must be valid, and no other live reference may be to a flat object.
    unsafe fn collect_flats(&mut self, roots: &mut impl Roots) -> Result<(), AllocError> {
        if self.flats.bytes() == 0 {
            self.flats.free_recycled();
            return Ok(());
        }
        let mut outcome = Ok(());
        roots.visit(&mut |word| {
            // SAFETY: the caller guarantees the roots.
            let Some(object) = (unsafe { GcRef(*word).object() }) else { return };
            let age = object.header().age;
            if age == Age::FORWARDED || age == Age::FLAT && !self.flats.keep(object) {
                // SAFETY: no root is in the nursery, so one that is forwarded is flat.
                let pages = unsafe { to_pages(object, &mut self.old) };
                *word = pages.map_err(|error| outcome = Err(error)).unwrap_or_default().bits();
            }
        });
        // SAFETY: each root now refers to an old object or to one that has been kept.
        unsafe { self.flats.sweep() };
        outcome
    }

    /// A bump arena never frees, so if much of it is garbage, the rest moves to a new one.
    ///
    /// # Safety
    /// The roots must be valid references, to old or flat objects.
    unsafe fn collect_old(
        &mut self,
        roots: &mut impl Roots,
        allowance: u64,
    ) -> Result<(), AllocError> {
        self.mark = self.mark.next().expect("the last age leads to a move");
        let mut marker = Marker::new(self.mark);
        // SAFETY: the caller guarantees the roots, and the blanks have moved with them.
        unsafe {
            self.visit(roots, |reference| {
                marker.mark(reference);
                reference
            });
        }
        if marker.live_bytes > allowance {
            return Err(AllocError::Limit);
        }
        if marker.live_bytes < self.old.bytes() / 3 * 2 || self.mark.next().is_none() {
            let former = mem::take(&mut self.old);
            // SAFETY: the roots point into `former`, which is still allocated.
            unsafe { self.evacuate(FromSpace::FormerOldArena, roots)? };
            drop(former);
            self.mark = Age::OLD;
        }
        self.counted_bytes = self.old.bytes();
        self.garbage_bytes = self.old.bytes() - marker.live_bytes;
        Ok(())
    }

    /// Returns how many bytes were live in `from_space`.
    ///
    /// # Safety
    /// The roots must be valid references.
    unsafe fn evacuate(
        &mut self,
        from_space: FromSpace,
        roots: &mut impl Roots,
    ) -> Result<u64, AllocError> {
        let mut target = mem::take(&mut self.old);
        let mut flats = mem::take(&mut self.flats);
        flats.forget_countdowns();
        let mut evacuator = Evacuator::new(from_space, &mut target);
        let mut outcome = Ok(());
        // SAFETY: the caller guarantees the roots, and the heap keeps its blanks valid.
        unsafe {
            self.visit(roots, |reference| {
                let owned = reference.object().filter(|_| reference.is_owned()).map(Object::header);
                let moved = evacuator.evacuate(reference);
                let moved = moved.map_err(|error| outcome = Err(error)).unwrap_or_default();
                owned.inspect(|&former| flats.interrupt_countdown(moved, former));
                moved
            });
        }
        let moved_bytes = evacuator.moved_bytes;
        self.costs.hits += mem::take(&mut target.offered) - mem::take(&mut target.added);
        (self.old, self.flats) = (target, flats);
        outcome.map(|()| moved_bytes)
    }

    /// Replaces the blanks and the roots, but for those that are flat.
    ///
    /// # Safety
    /// The roots must be valid references.
    unsafe fn visit(&mut self, roots: &mut impl Roots, mut replace: impl FnMut(GcRef) -> GcRef) {
        self.blanks = self.blanks.map(&mut replace);
        roots.visit(&mut |word| {
            // SAFETY: the caller guarantees the roots.
            if unsafe { GcRef(*word).object() }.is_none_or(|it| it.header().age != Age::FLAT) {
                *word = replace(GcRef(*word)).bits();
            }
        });
    }
}
