//! Allocation of tree objects, and the policy for collecting them.
//!
//! An old object never changes, so it never refers to a young one. The nursery can therefore be
//! evacuated without scanning the old arena, and no write needs a barrier.

use std::mem;

use bumpalo::Bump;

use super::collector::{Evacuator, FromSpace, Marker};
use super::hash_consing::OldArena;
use super::object::{Age, GcRef, Object, ObjectShape};
use super::path::Levels;
use crate::allocation::AllocError;

/// Small enough for the processor's caches.
const MIN_NURSERY_BYTES: u64 = 1 << 20;
/// The nursery grows until it is this many times as large as what survives it.
const SURVIVOR_RATIO: u64 = 32;
/// But it exceeds the old arena by no more than this, because the survivors may all be equal.
const MAX_NURSERY_LEAD: u64 = 18 << 20;
/// The most that one instruction allocates after it has checked for room, which is for a picture.
const NURSERY_SLACK: u64 = 1 << 16;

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
    /// Always collects both.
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

pub(crate) struct Heap {
    nursery: Bump,
    nursery_bytes: u64,
    /// What may still be allocated before a collection is due.
    room: i64,
    old: OldArena,
    /// The highest age in the old arena.
    mark: Age,
    /// The size of the old arena when it was last marked, and how much of that was garbage.
    counted_bytes: u64,
    garbage_bytes: u64,
    /// For each number of levels, the branches that are all zero, once they have been made.
    pub(super) blanks: [GcRef; Levels::MAX.count() as usize + 1],
    fixed_nursery: Option<u64>,
    costs: TreeCosts,
}

impl Heap {
    /// It takes no memory until its first collection, which is due at once.
    pub(crate) fn new(fixed_nursery: Option<u64>) -> Self {
        Self {
            nursery: Bump::new(),
            nursery_bytes: 0,
            room: 0,
            old: OldArena::default(),
            mark: Age::OLD,
            counted_bytes: 0,
            garbage_bytes: 0,
            blanks: Default::default(),
            fixed_nursery,
            costs: TreeCosts::default(),
        }
    }

    /// Whether there must be a collection before anything more is allocated.
    #[inline(always)]
    pub(crate) fn is_full(&self) -> bool {
        self.room <= 0
    }

    /// What counts against the memory limit. Only a major collection makes it exact.
    pub(crate) fn bytes_in_use(&self) -> u64 {
        self.old.bytes() - self.garbage_bytes
    }

    pub(crate) fn costs(&self) -> TreeCosts {
        let young_bytes = self.nursery_bytes.saturating_add_signed(-self.room);
        TreeCosts {
            peak_bytes: self.costs.peak_bytes.max(self.old.bytes() + young_bytes),
            ..self.costs
        }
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
        self.room -= shape.layout().size() as i64;
        self.costs.nodes += u64::from(shape.length - shape.references);
        // SAFETY: the room is fresh, and the caller guarantees the rest.
        unsafe { Object::create(self.nursery.alloc_layout(shape.layout()), shape, word) }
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
        self.costs = self.costs();
        self.costs.collections += u64::from(self.nursery_bytes > 0);
        // SAFETY: the caller's contract is passed on.
        let survivors = unsafe { self.evacuate(FromSpace::Nursery, roots)? };
        self.costs = self.costs();
        // Near the limit, some leeway keeps each minor collection from becoming a major one.
        let doubled = self.counted_bytes.max(self.fixed_nursery.unwrap_or(4 * MIN_NURSERY_BYTES));
        let growth = self.old.bytes() - self.counted_bytes;
        let is_over = self.bytes_in_use() > allowance && growth > allowance / 16;
        if kind == Collection::Major || growth > doubled || is_over {
            // SAFETY: the roots have just been moved to the old arena.
            unsafe { self.collect_old(roots, allowance)? };
        }

        let wanted = (survivors * SURVIVOR_RATIO).min(MAX_NURSERY_LEAD + self.bytes_in_use());
        let wanted = wanted.max(MIN_NURSERY_BYTES).max(roots.bytes());
        // Fresh pages are expensive, so the nursery never shrinks, and grows only by a lot.
        let wanted = if wanted > self.nursery_bytes / 2 * 3 { wanted } else { self.nursery_bytes };
        let affordable = allowance.saturating_sub(self.bytes_in_use()).max(allowance / 8) / 2;
        self.reset_nursery(self.fixed_nursery.unwrap_or(wanted.min(affordable)).max(1))
    }

    /// A bump arena never frees, so if much of it is garbage, the rest moves to a new one.
    ///
    /// # Safety
    /// The roots must be valid references into the old arena.
    unsafe fn collect_old(
        &mut self,
        roots: &mut impl Roots,
        allowance: u64,
    ) -> Result<(), AllocError> {
        self.mark = self.mark.next().expect("the last age leads to a move");
        let mut marker = Marker::new(self.mark);
        self.visit(roots, |reference| {
            // SAFETY: the caller guarantees the roots, and the blanks have moved with them.
            unsafe { marker.mark(reference) };
            reference
        });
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
        let mut evacuator = Evacuator::new(from_space, &mut target);
        let mut outcome = Ok(());
        self.visit(roots, |reference| {
            // SAFETY: the caller guarantees the roots, and the heap keeps its blanks valid.
            let moved = unsafe { evacuator.evacuate(reference) };
            moved.map_err(|error| outcome = Err(error)).unwrap_or_default()
        });
        let moved_bytes = evacuator.moved_bytes;
        self.costs.hits += mem::take(&mut target.offered) - mem::take(&mut target.added);
        self.old = target;
        outcome.map(|()| moved_bytes)
    }

    fn visit(&mut self, roots: &mut impl Roots, mut replace: impl FnMut(GcRef) -> GcRef) {
        self.blanks = self.blanks.map(&mut replace);
        roots.visit(&mut |word| *word = replace(GcRef(*word)).bits());
    }

    fn reset_nursery(&mut self, bytes: u64) -> Result<(), AllocError> {
        if bytes == self.nursery_bytes {
            self.nursery.reset();
        } else {
            // Free the old nursery first, so that the two never exist together.
            self.nursery = Bump::new();
            let capacity =
                usize::try_from(bytes + NURSERY_SLACK).map_err(|_| AllocError::System)?;
            self.nursery = Bump::try_with_capacity(capacity).map_err(|_| AllocError::System)?;
        }
        (self.nursery_bytes, self.room) = (bytes, bytes as i64);
        Ok(())
    }
}
