//! The layout of every object on the heap: a header, and then words that are references or integers.

use std::alloc::Layout;
use std::ops::Range;
use std::ptr::{self, NonNull};
use std::slice;

use super::path::Levels;

/// Null, or the address of an object. It is *valid* until the next collection of its heap.
///
/// The lowest bit says that it is the only reference to the object, which may therefore be changed
/// in place if the holder of the reference may be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct GcRef(pub(super) u64);

pub(crate) const OWNED: u64 = 1;

/// How many bits of a node's number each layer of pages takes.
pub(crate) const LAYER_BITS: u8 = 5;
pub(super) const PAGE_WORDS: u8 = 1 << LAYER_BITS;

/// All that tells two objects with the same words apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C)]
pub(crate) struct ObjectShape {
    /// In the top object of a tree's branches, how deep they go.
    pub(super) levels: Levels,
    /// How many words are references. Unless all are, they start at word 1.
    pub(super) references: u8,
    /// How many words follow the header; at least one. A flat object has more than it says.
    pub(crate) length: u8,
}

/// An object's generation, and its mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Age(u8);

#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(super) struct Header {
    pub(super) shape: ObjectShape,
    pub(super) age: Age,
    /// For an old object in the hash-consing table, its hash. For a young top directory, the
    /// countdown to flattening. For a flat object, whether this collection keeps it.
    pub(super) extra: u32,
}

/// A live object. Both ways to get one are `unsafe`, and forbid using it once its arena is freed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Object(NonNull<Header>);

impl Age {
    pub(super) const YOUNG: Self = Self(0);
    /// The object has moved, and its first word is a forwarding reference.
    pub(super) const FORWARDED: Self = Self(1);
    /// The object is in neither arena.
    pub(super) const FLAT: Self = Self(2);
    /// Each marking of the old arena uses a higher age than the last, so none needs clearing.
    pub(super) const OLD: Self = Self(3);

    pub(super) fn next(self) -> Option<Self> {
        self.0.checked_add(1).map(Self)
    }
}

impl ObjectShape {
    /// That of a page in branches of `levels`. Layer 0 has the nodes, and those above are directories.
    pub(super) fn of_page(levels: Levels, layer: u8) -> Self {
        let (length, levels) = match layer == levels.count() / LAYER_BITS {
            true => (2 << (levels.count() % LAYER_BITS), levels),
            false => (PAGE_WORDS, Levels::NONE),
        };
        Self { length, references: if layer == 0 { 0 } else { length }, levels }
    }

    /// For the top object of branches: whether it holds the nodes itself.
    #[inline(always)]
    pub(super) fn is_direct(self) -> bool {
        self.references == 0
    }

    /// The header of a new object, as the word that machine code stores.
    #[cfg(jit)]
    pub(crate) fn young_header(self) -> u64 {
        let bytes = [self.levels.count(), self.references, self.length, Age::YOUNG.0];
        u32::from_le_bytes(bytes).into()
    }

    #[inline(always)]
    pub(crate) fn layout(self) -> Layout {
        Layout::array::<Header>(1 + usize::from(self.length)).expect("objects are small")
    }
}

impl GcRef {
    /// As a register holds it.
    #[inline(always)]
    pub(crate) fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub(super) fn is_owned(self) -> bool {
        self.0 & OWNED != 0
    }

    /// Both this reference and the one that it came from must be shared before either is used.
    #[inline(always)]
    pub(super) fn shared(self) -> Self {
        Self(self.0 & !OWNED)
    }

    /// `None` if it is null.
    ///
    /// # Safety
    /// The reference must be valid, and the object must not be used once its arena is freed.
    #[inline(always)]
    pub(super) unsafe fn object(self) -> Option<Object> {
        NonNull::new(ptr::with_exposed_provenance_mut(self.shared().0 as usize)).map(Object)
    }
}

impl Object {
    /// # Safety
    /// `room` must be fresh memory of the shape's layout, and must outlive every use of the object.
    /// `word` must give valid references where the shape has them.
    #[inline(always)]
    pub(super) unsafe fn create(
        room: NonNull<u8>,
        shape: ObjectShape,
        word: impl Fn(usize) -> u64,
    ) -> Self {
        let object = Self(room.cast());
        // SAFETY: the room holds a header and `length` words.
        unsafe {
            object.0.write(Header { shape, age: Age::YOUNG, extra: 0 });
            (0..shape.length.into()).for_each(|index| object.set_word(index, word(index)));
        }
        object
    }

    #[inline(always)]
    pub(super) fn shared_ref(self) -> GcRef {
        GcRef(self.0.as_ptr().expose_provenance() as u64)
    }

    #[inline(always)]
    pub(super) fn owned_ref(self) -> GcRef {
        GcRef(self.shared_ref().0 | OWNED)
    }

    #[inline(always)]
    pub(super) fn header(self) -> Header {
        // SAFETY: the object is live.
        unsafe { self.0.read() }
    }

    /// # Safety
    /// The age must be true of the object, because the collector acts on it.
    pub(super) unsafe fn set_age(self, age: Age, extra: u32) {
        // SAFETY: the object is live, and no Rust reference to a header is ever made.
        unsafe { self.0.write(Header { age, extra, ..self.header() }) }
    }

    #[inline(always)]
    pub(super) fn set_extra(self, extra: u32) {
        // SAFETY: as in `set_age`.
        unsafe { (*self.0.as_ptr()).extra = extra }
    }

    /// # Safety
    /// `moved` must be a valid reference to an equal object in the old arena.
    pub(super) unsafe fn forward_to(self, moved: GcRef) {
        // SAFETY: every object has a first word, and a forwarded one's references are never followed.
        unsafe {
            self.set_age(Age::FORWARDED, 0);
            self.set_word(0, moved.bits());
        }
    }

    pub(super) fn address(self) -> *mut u8 {
        self.0.as_ptr().cast()
    }

    #[inline(always)]
    fn first_word(self) -> *mut u64 {
        self.0.as_ptr().wrapping_add(1).cast()
    }

    /// # Safety
    /// The object must have a word at `index`.
    #[inline(always)]
    pub(super) unsafe fn word(self, index: usize) -> u64 {
        // SAFETY: the object is live, and the caller guarantees the index.
        unsafe { self.first_word().add(index).read() }
    }

    /// # Safety
    /// The object must have a word at `index`. A reference may only be replaced by a valid one to an
    /// object of the same kind.
    #[inline(always)]
    pub(super) unsafe fn set_word(self, index: usize, word: u64) {
        // SAFETY: the object is live, and the caller guarantees the index.
        unsafe { self.first_word().add(index).write(word) }
    }

    /// # Safety
    /// The object must have that many words from `first` on, none of them a reference or in `words`.
    pub(super) unsafe fn set_words(self, first: usize, words: &[u64]) {
        // SAFETY: the object is live, and the caller guarantees the range.
        unsafe {
            self.first_word().add(first).copy_from_nonoverlapping(words.as_ptr(), words.len())
        }
    }

    /// # Safety
    /// The object must not change or be freed while the slice is in use.
    #[inline(always)]
    pub(super) unsafe fn words<'a>(self) -> &'a [u64] {
        // SAFETY: that many words follow the header.
        unsafe { slice::from_raw_parts(self.first_word(), self.header().shape.length.into()) }
    }

    /// The word after the object. Only the old arena allocates it.
    pub(super) fn referrer_slot(self) -> *mut Option<Object> {
        self.first_word().wrapping_add(self.header().shape.length.into()).cast()
    }

    /// Which words are references.
    pub(super) fn reference_indices(self) -> Range<usize> {
        let ObjectShape { references, length, .. } = self.header().shape;
        let first = usize::from(references != length);
        first..first + usize::from(references)
    }

    pub(super) fn references(self) -> impl DoubleEndedIterator<Item = GcRef> {
        // SAFETY: the object has those words.
        self.reference_indices().map(move |index| GcRef(unsafe { self.word(index) }))
    }
}
