//! The layout of every object on the heap: a header, then references, then integers.

use std::alloc::Layout;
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

/// All that tells two objects with the same words apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct ObjectShape {
    /// How many words follow the header; at least one.
    pub(super) length: u8,
    /// How many of those are references.
    pub(super) references: u8,
    /// In the top page of a tree's branches, how deep they go.
    pub(super) levels: Levels,
}

/// An object's generation, and its mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Age(u8);

#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(super) struct Header {
    pub(super) shape: ObjectShape,
    pub(super) age: Age,
    /// Set if the object is in the hash-consing table.
    pub(super) hash: u32,
}

/// A live object. Both ways to get one are `unsafe`, and forbid using it once its arena is freed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Object(NonNull<Header>);

impl Age {
    pub(super) const YOUNG: Self = Self(0);
    /// The object has moved, and its first word is a forwarding reference.
    pub(super) const FORWARDED: Self = Self(1);
    /// Each marking of the old arena uses a higher age than the last, so none needs clearing.
    pub(super) const OLD: Self = Self(2);

    pub(super) fn next(self) -> Option<Self> {
        self.0.checked_add(1).map(Self)
    }
}

impl ObjectShape {
    #[inline(always)]
    pub(super) fn layout(self) -> Layout {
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
            object.0.write(Header { shape, age: Age::YOUNG, hash: 0 });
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
    pub(super) unsafe fn set_age(self, age: Age, hash: u32) {
        // SAFETY: the object is live, and no Rust reference to a header is ever made.
        unsafe { self.0.write(Header { age, hash, ..self.header() }) }
    }

    #[inline(always)]
    fn first_word(self) -> *mut u64 {
        self.0.as_ptr().wrapping_add(1).cast()
    }

    /// # Safety
    /// `index` must be less than the length.
    #[inline(always)]
    pub(super) unsafe fn word(self, index: usize) -> u64 {
        // SAFETY: the object is live, and the caller guarantees the index.
        unsafe { self.first_word().add(index).read() }
    }

    /// # Safety
    /// `index` must be less than the length. A reference may only be replaced by a valid one to an
    /// object of the same kind.
    #[inline(always)]
    pub(super) unsafe fn set_word(self, index: usize, word: u64) {
        // SAFETY: the object is live, and the caller guarantees the index.
        unsafe { self.first_word().add(index).write(word) }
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

    pub(super) fn references(self) -> impl DoubleEndedIterator<Item = GcRef> {
        let count = self.header().shape.references.into();
        // SAFETY: the references are the first words.
        (0..count).map(move |index| GcRef(unsafe { self.word(index) }))
    }
}
