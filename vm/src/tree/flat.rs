//! Flat branches: one array of all the nodes, indexed by their numbers.
//!
//! Branches start as pages, and are flattened once their owner has updated them often enough to pay
//! for it. They go back to pages when a changed copy is made of them, or when a collection finds
//! them in a parent. So versions share their pages, and equal trees are hash-consed, as if there
//! were no flat form.
//!
//! A flat object is outside both arenas and never moves. Its word 0 belongs to no node, and holds
//! the forwarding reference once it has been turned into pages. It stays readable until the end of
//! the next collection, which replaces every reference to it.

use std::alloc::{self, Layout};
use std::ptr::NonNull;

use super::hash_consing::OldArena;
use super::object::{Age, GcRef, Header, LAYER_BITS, Object, ObjectShape, PAGE_WORDS};
use super::path::Levels;
use crate::allocation::{AllocError, fallible};

/// Flattening this many nodes takes about as long as one update of pages in place.
const NODES_PER_UPDATE: u32 = 16;
/// What an allocation adds to that, in updates.
const ALLOCATION_UPDATES: u32 = 24;
/// The countdown for a depth is scaled by a power of two, which rises each time that a flat object
/// of that depth goes back to pages, and falls each time that one dies flat.
const MIN_BACKOFF: i8 = -2;
const MAX_BACKOFF: i8 = 3;
/// A collection keeps no more flat objects than this, so that equal trees in many frames are merged.
const MAX_KEPT: usize = 64;
/// Flat objects get one part in this many of the free memory.
const MEMORY_SHARE: u64 = 4;
/// Dead objects up to this size are reused until the next collection. The system allocator would
/// return their pages, and fault them in again. A larger one gains from pages that stay untouched.
const MAX_RECYCLED_BYTES: u64 = 1 << 20;

/// The flat objects of a heap.
#[derive(Default)]
pub(super) struct FlatSpace {
    objects: Vec<Object>,
    /// For each number of levels, those that died in the last collection.
    recycled: [Vec<Object>; Levels::MAX.count() as usize + 1],
    bytes: u64,
    max_bytes: u64,
    /// For each number of levels.
    backoff: [i8; Levels::MAX.count() as usize + 1],
    /// For each number of levels, the owned branches that were nearest to being flattened when the
    /// last collection moved them, and their countdown. Moving shares them, but without this a
    /// program that collects often would never get to the end of a long countdown.
    interrupted: [Option<(GcRef, u32)>; Levels::MAX.count() as usize + 1],
    /// What the collection in progress has kept so far.
    kept_count: usize,
    kept_bytes: u64,
}

fn layout(levels: Levels) -> Layout {
    Layout::array::<Header>(1 + levels.node_limit() as usize).expect("it is at most 8 MB")
}

/// The size of a flat object.
pub(super) fn flat_bytes(levels: Levels) -> u64 {
    layout(levels).size() as u64
}

impl FlatSpace {
    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// How many updates the owner of paged branches makes before they are flattened.
    pub(super) fn countdown(&self, levels: Levels) -> u32 {
        let scale = self.backoff[usize::from(levels.count())] - MIN_BACKOFF;
        let updates = (ALLOCATION_UPDATES + levels.node_limit() / NODES_PER_UPDATE) << scale;
        ALLOCATION_UPDATES.max(updates >> -MIN_BACKOFF)
    }

    /// The countdown for a copy of shared branches.
    pub(super) fn start_countdown(&mut self, branches: GcRef, levels: Levels) -> u32 {
        let interrupted = &mut self.interrupted[usize::from(levels.count())];
        let resumed = interrupted.take_if(|&mut (moved, _)| moved == branches);
        resumed.map_or_else(|| self.countdown(levels), |(_, countdown)| countdown)
    }

    /// Records the countdown of owned branches that have moved, from their former header.
    pub(super) fn interrupt_countdown(&mut self, moved: GcRef, former: Header) {
        let nearest = &mut self.interrupted[usize::from(former.shape.levels.count())];
        if nearest.is_none_or(|(_, least)| former.extra < least) {
            *nearest = Some((moved, former.extra));
        }
    }

    pub(super) fn forget_countdowns(&mut self) {
        self.interrupted = Default::default();
    }

    /// Branches that are all zero; `None` if there is no memory to spare. The object must not be
    /// used after a sweep that has not kept it.
    pub(super) fn allocate(&mut self, levels: Levels) -> Option<Object> {
        if self.bytes + flat_bytes(levels) > self.max_bytes {
            return None;
        }
        let recycled = self.recycled[usize::from(levels.count())].pop();
        // SAFETY: the layout is not empty, and is that of a recycled object, which nothing else
        // refers to. The shape has no references.
        let flat = unsafe {
            let room = match recycled.and_then(|it| NonNull::new(it.address())) {
                Some(room) => {
                    room.write_bytes(0, layout(levels).size());
                    room
                }
                None => {
                    fallible(|| NonNull::new(alloc::alloc_zeroed(layout(levels))).ok_or(())).ok()?
                }
            };
            let flat =
                Object::create(room, ObjectShape { length: 1, references: 0, levels }, |_| 0);
            flat.set_age(Age::FLAT, 0);
            flat
        };
        self.objects.push(flat);
        self.bytes += flat_bytes(levels);
        Some(flat)
    }

    /// Sets the limit for both [`Self::keep`] and [`Self::allocate`].
    pub(super) fn set_free_memory(&mut self, bytes: u64) {
        self.max_bytes = bytes / MEMORY_SHARE;
    }

    /// Marks a flat object to survive the next sweep, if the limits allow, and says whether it will.
    pub(super) fn keep(&mut self, flat: Object) -> bool {
        let Header { shape, extra: mark, .. } = flat.header();
        let bytes = self.kept_bytes + flat_bytes(shape.levels);
        if mark == 0 && self.kept_count < MAX_KEPT && bytes <= self.max_bytes {
            (self.kept_count, self.kept_bytes) = (self.kept_count + 1, bytes);
            flat.set_extra(1);
        }
        flat.header().extra != 0
    }

    /// Frees the objects that have not been kept.
    ///
    /// # Safety
    /// None of those may be used again.
    pub(super) unsafe fn sweep(&mut self) {
        self.free_recycled();
        self.objects.retain(|&flat| {
            let Header { shape, age, extra: mark } = flat.header();
            if mark != 0 {
                flat.set_extra(0);
                return true;
            }
            let backoff = &mut self.backoff[usize::from(shape.levels.count())];
            *backoff = match age {
                Age::FORWARDED => MAX_BACKOFF.min(*backoff + 1),
                _ => MIN_BACKOFF.max(*backoff - 1),
            };
            match flat_bytes(shape.levels) <= MAX_RECYCLED_BYTES {
                true => self.recycled[usize::from(shape.levels.count())].push(flat),
                // SAFETY: the caller's contract is passed on.
                false => unsafe { free(flat) },
            }
            false
        });
        (self.bytes, self.kept_count, self.kept_bytes) = (self.kept_bytes, 0, 0);
    }

    pub(super) fn free_recycled(&mut self) {
        // SAFETY: these are dead, and each is taken off its list.
        self.recycled.iter_mut().flat_map(|it| it.drain(..)).for_each(|flat| unsafe { free(flat) });
    }
}

impl Drop for FlatSpace {
    fn drop(&mut self) {
        self.free_recycled();
        // SAFETY: no reference into a heap is valid once it is dropped.
        self.objects.iter().for_each(|&flat| unsafe { free(flat) });
    }
}

/// # Safety
/// The object must be from [`FlatSpace::allocate`], and must not be used again.
unsafe fn free(flat: Object) {
    // SAFETY: it was allocated with this layout.
    unsafe { alloc::dealloc(flat.address(), layout(flat.header().shape.levels)) }
}

/// Pages in the old arena that equal a flat object, which is forwarded to them.
///
/// # Safety
/// The object must be flat. If it has been forwarded, that must have been to this arena.
pub(super) unsafe fn to_pages(flat: Object, old: &mut OldArena) -> Result<GcRef, AllocError> {
    let Header { shape: ObjectShape { levels, .. }, age, .. } = flat.header();
    // SAFETY: the top layer starts at node 0, and word 0 is no node's.
    unsafe {
        if age != Age::FORWARDED {
            flat.forward_to(intern_layer(flat, levels.count() / LAYER_BITS, 0, old)?);
        }
        Ok(GcRef(flat.word(0)))
    }
}

/// Interns the page of that layer whose nodes start at `first`. It recurses once for each layer.
///
/// # Safety
/// The object must be flat, and must have such a page.
unsafe fn intern_layer(
    flat: Object,
    layer: u8,
    first: usize,
    old: &mut OldArena,
) -> Result<GcRef, AllocError> {
    let shape = ObjectShape::of_page(flat.header().shape.levels, layer);
    let mut words = [0; PAGE_WORDS as usize];
    for (slot, word) in words.iter_mut().enumerate().take(shape.length.into()) {
        let node = first + (slot << (layer * LAYER_BITS));
        // SAFETY: the slots of a page cover only nodes that the tree has.
        *word = unsafe {
            match layer {
                0 => flat.word(node),
                _ => intern_layer(flat, layer - 1, node, old)?.bits(),
            }
        };
    }
    let mut room = [0_u64; 1 + PAGE_WORDS as usize];
    // SAFETY: the room holds any page, and outlives this one, which the arena copies. Its references
    // are into that arena.
    unsafe {
        let page = Object::create(NonNull::from(&mut room).cast(), shape, |slot| words[slot]);
        Ok(old.intern(page)?.shared_ref())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::tree::{Branches, Collection, Field, Heap, Node, Parent, Parents, Roots, Tree};

    const ALLOWANCE: u64 = 1 << 30;

    impl Roots for Vec<u64> {
        fn visit(&mut self, visitor: &mut dyn FnMut(&mut u64)) {
            self.iter_mut().for_each(visitor);
        }

        fn bytes(&self) -> u64 {
            0
        }
    }

    /// A heap, and registers that hold its only references.
    struct Fixture {
        heap: Heap,
        roots: Vec<u64>,
    }

    impl Fixture {
        fn new(allowance: u64) -> Self {
            let mut fixture = Self { heap: Heap::new(Some(1 << 24)), roots: Vec::new() };
            fixture.collect(allowance, Collection::Minor);
            fixture
        }

        fn collect(&mut self, allowance: u64, kind: Collection) {
            // SAFETY: the roots are valid, and the tests keep no other reference across this.
            unsafe { self.heap.collect(&mut self.roots, allowance, kind) }.unwrap();
        }

        fn branches(&self, root: usize) -> Branches {
            // SAFETY: the roots are valid.
            unsafe { Branches::from_bits(self.roots[root]) }
        }

        fn is_flat(&self, root: usize) -> bool {
            // SAFETY: the roots are valid.
            unsafe { GcRef(self.roots[root]).object() }.unwrap().header().shape.is_direct()
        }

        fn set(&mut self, root: usize, number: u32, value: u64) {
            let updated = self.heap.update(self.branches(root), Node::new(number).unwrap(), value);
            self.roots[root] = updated.unwrap().bits();
        }

        /// Adds a root, whose first and last nodes are set until it has been due for flattening.
        fn add_array(&mut self, levels: Levels) {
            self.roots.push(self.heap.blank(levels).bits());
            for _ in 0..self.heap.flats.countdown(levels) {
                self.set(self.roots.len() - 1, 2, 5);
                self.set(self.roots.len() - 1, levels.node_limit() - 1, 7);
            }
        }

        /// The first two nodes, the last, and the one after that.
        fn ends(&self, root: usize) -> [Option<u64>; 4] {
            let limit = self.branches(root).levels().node_limit();
            [2, 3, limit - 1, limit].map(|number| self.branches(root).get(Node::new(number)?))
        }
    }

    const ENDS: [Option<u64>; 4] = [Some(5), Some(0), Some(7), None];

    fn levels(count: i64) -> Levels {
        Levels::new(count).unwrap()
    }

    #[test]
    fn every_depth_becomes_flat_and_a_changed_copy_is_pages() {
        for count in 5..=19 {
            let mut it = Fixture::new(ALLOWANCE);
            it.add_array(levels(count));
            it.collect(ALLOWANCE, Collection::Minor);
            assert!(it.is_flat(0) && GcRef(it.roots[0]).is_owned());

            it.roots = vec![it.branches(0).shared().bits(); 2];
            it.set(1, 3, 9);
            for is_flat in [true, false] {
                assert_eq!((it.is_flat(0), it.ends(0)), (is_flat, ENDS));
                assert_eq!((it.is_flat(1), it.ends(1)), (false, [Some(5), Some(9), Some(7), None]));
                it.collect(ALLOWANCE, Collection::Minor);
            }
            assert_eq!(it.heap.flats.bytes(), 0);
        }
    }

    #[test]
    fn a_countdown_goes_on_after_a_collection() {
        let mut it = Fixture::new(ALLOWANCE);
        it.roots.push(it.heap.blank(levels(12)).bits());
        for update in 0..it.heap.flats.countdown(levels(12)) {
            if update % 100 == 0 {
                it.collect(ALLOWANCE, Collection::Minor);
            }
            it.set(0, 2, 5);
        }
        assert!(it.is_flat(0));
    }

    #[test]
    fn a_flat_parent_is_hash_consed_with_equal_pages() {
        let mut it = Fixture::new(ALLOWANCE);
        it.add_array(levels(10));
        it.roots.push(it.heap.blank(levels(10)).bits());
        it.set(1, 2, 5);
        it.set(1, 2047, 7);
        // SAFETY: null is valid.
        let none = unsafe { Parents::from_bits(0) };
        let tree = Tree { root: 0, branches: it.branches(0), parents: none };
        it.roots[0] = it.heap.adopt(none, Parent::First, tree).bits();
        it.collect(ALLOWANCE, Collection::Minor);
        // SAFETY: that root now holds parents.
        let parents = unsafe { Parents::from_bits(it.roots[0]) };
        assert_eq!(parents.get(Field::branches(Parent::First)), it.roots[1]);
    }

    #[test]
    fn a_minor_collection_keeps_so_many_and_a_major_one_none() {
        let mut it = Fixture::new(ALLOWANCE);
        (0..MAX_KEPT + 2).for_each(|_| it.add_array(levels(6)));
        for (kind, kept) in [(Collection::Minor, MAX_KEPT), (Collection::Major, 0)] {
            it.collect(ALLOWANCE, kind);
            assert_eq!((0..it.roots.len()).filter(|&root| it.is_flat(root)).count(), kept);
            assert!((0..it.roots.len()).all(|root| it.ends(root) == ENDS));
        }
        assert!(it.roots.iter().all(|&root| root == it.roots[0]));
    }

    #[test]
    fn branches_stay_in_pages_when_memory_is_short() {
        let mut it = Fixture::new(1 << 16);
        it.add_array(levels(12));
        it.roots.push(it.heap.with_leaves(&[3; 4096]).bits());
        assert_eq!((it.is_flat(0), it.ends(0)), (false, ENDS));
        assert_eq!((it.is_flat(1), it.ends(1)), (false, [Some(0), Some(0), Some(3), None]));
    }
}
