//! Where objects are born, and when and how thoroughly they are collected.
//!
//! An old object never changes, so it never links to a young one. The nursery can therefore be
//! emptied without a look at the old arena, and no write needs a barrier.

use std::mem;

use bumpalo::Bump;

use super::collector::{Census, Mover, OldArena, Source};
use super::object::{Age, Link, Object, Shape};
use super::path::Levels;
use crate::host::Halt;
use crate::profile::TreeCosts;

/// Small enough for the processor's caches.
const SMALLEST_NURSERY: u64 = 1 << 20;
/// The nursery grows until no more than this part of it survives.
const SURVIVING_PART: u64 = 32;
/// But it stays within this much more than the old arena: survivors may all be equal.
const NURSERY_LEAD: u64 = 18 << 20;
/// The most that one instruction allocates, for a picture, after the nursery was last found open.
const OVERDRAFT: u64 = 1 << 16;

/// The places outside the heap that hold links.
///
/// # Safety
/// `visit` must show only registers of the two tree types, and all of them that will be read again.
pub(crate) unsafe trait Roots {
    fn visit(&mut self, visitor: &mut dyn FnMut(&mut u64));

    /// How much there is to look through.
    fn bytes(&self) -> u64;
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Looks for old garbage only if there may be much.
    Routine,
    Thorough,
}

pub(crate) struct Heap {
    nursery: Bump,
    nursery_bytes: u64,
    /// What may still be allocated before a collection is due.
    room: i64,
    old: OldArena,
    /// The highest age in the old arena.
    mark: Age,
    /// The size of the old arena at the last census, and how much of that was garbage.
    counted_bytes: u64,
    garbage_bytes: u64,
    /// For each number of levels, the branches that are all zero, once they have been made.
    pub(super) blanks: [Link; Levels::MOST.count() as usize + 1],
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
    pub(crate) fn is_due(&self) -> bool {
        self.room <= 0
    }

    /// What counts against the memory limit. Only a thorough collection makes it exact.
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
    /// `word` must give links as the shape says.
    #[inline(always)]
    pub(super) unsafe fn create(&mut self, shape: Shape, word: impl Fn(usize) -> u64) -> Object {
        self.room -= shape.layout().size() as i64;
        self.costs.nodes += u64::from(shape.length - shape.links);
        // SAFETY: the room is fresh, and the caller vouches for the words.
        unsafe { Object::create(self.nursery.alloc_layout(shape.layout()), shape, word) }
    }

    /// Empties the nursery. It fails if more than `allowance` bytes are found to be live, and the
    /// heap must not be used after a failure.
    pub(crate) fn collect(
        &mut self,
        roots: &mut impl Roots,
        allowance: u64,
        effort: Effort,
    ) -> Result<(), Halt> {
        self.costs = self.costs();
        self.costs.collections += u64::from(self.nursery_bytes > 0);
        let survivors = self.evacuate(Source::Nursery, roots)?;
        self.costs = self.costs();
        // Near the limit, some overdraft keeps each small collection from becoming a large one.
        let doubled = self.counted_bytes.max(self.fixed_nursery.unwrap_or(4 * SMALLEST_NURSERY));
        let growth = self.old.bytes() - self.counted_bytes;
        let is_over = self.bytes_in_use() > allowance && growth > allowance / 16;
        if effort == Effort::Thorough || growth > doubled || is_over {
            self.collect_old(roots, allowance)?;
        }

        let wanted = (survivors * SURVIVING_PART).min(NURSERY_LEAD + self.bytes_in_use());

        let wanted = wanted.max(SMALLEST_NURSERY).max(roots.bytes());
        // Fresh pages are dear, so it neither shrinks nor grows by a little.
        let wanted = if wanted > self.nursery_bytes / 2 * 3 { wanted } else { self.nursery_bytes };
        let affordable = allowance.saturating_sub(self.bytes_in_use()).max(allowance / 8) / 2;
        self.reopen(self.fixed_nursery.unwrap_or(wanted.min(affordable)).max(1))
    }

    /// A bump arena never frees, so if much of it is garbage, the rest moves to a new one.
    fn collect_old(&mut self, roots: &mut impl Roots, allowance: u64) -> Result<(), Halt> {
        self.mark = self.mark.next().expect("the last age leads to a move");
        let mut census = Census::new(self.mark);
        self.visit(roots, |link| {
            census.count(link);
            link
        });
        if census.live_bytes > allowance {
            return Err(Halt::MemoryLimit);
        }
        if census.live_bytes < self.old.bytes() / 3 * 2 || self.mark.next().is_none() {
            let former = mem::take(&mut self.old);
            self.evacuate(Source::FormerOldArena, roots)?;
            drop(former);
            self.mark = Age::OLD;
        }
        self.counted_bytes = self.old.bytes();
        self.garbage_bytes = self.old.bytes() - census.live_bytes;
        Ok(())
    }

    /// Says how many bytes were live in `source`.
    fn evacuate(&mut self, source: Source, roots: &mut impl Roots) -> Result<u64, Halt> {
        let mut target = mem::take(&mut self.old);
        let mut mover = Mover::new(source, &mut target);
        let mut outcome = Ok(());
        self.visit(roots, |link| {
            mover.evacuate(link).map_err(|halt| outcome = Err(halt)).unwrap_or_default()
        });
        let moved_bytes = mover.moved_bytes;
        self.costs.hits += mem::take(&mut target.offered) - mem::take(&mut target.added);
        self.old = target;
        outcome.map(|()| moved_bytes)
    }

    fn visit(&mut self, roots: &mut impl Roots, mut replace: impl FnMut(Link) -> Link) {
        self.blanks = self.blanks.map(&mut replace);
        // SAFETY: `Roots` promises that each word is a link.
        roots.visit(&mut |word| *word = replace(unsafe { Link::from_bits(*word) }).bits());
    }

    fn reopen(&mut self, bytes: u64) -> Result<(), Halt> {
        if bytes == self.nursery_bytes {
            self.nursery.reset();
        } else {
            // The one nursery is given back before the next is asked for.
            self.nursery = Bump::new();
            let capacity = usize::try_from(bytes + OVERDRAFT).map_err(|_| Halt::OutOfMemory)?;
            self.nursery = Bump::try_with_capacity(capacity).map_err(|_| Halt::OutOfMemory)?;
        }
        (self.nursery_bytes, self.room) = (bytes, bytes as i64);
        Ok(())
    }
}
