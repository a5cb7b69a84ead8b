//! The one form of everything on the heap: a header, then links to other objects, then integers.

use std::alloc::Layout;
use std::ptr::{self, NonNull};
use std::slice;

use super::path::Levels;

/// A word that is zero, or the address of a live object.
///
/// Its lowest bit says that nothing else leads to the object, which may therefore be changed if
/// whatever holds the link may be. No link outlives a collection, except those it is shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Link(u64);

pub(crate) const OWNED: u64 = 1;

/// All that tells two objects with the same words apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    /// How many words follow the header; at least one.
    pub(super) length: u8,
    /// How many of those are links.
    pub(super) links: u8,
    /// In the top page of a tree's branches, how deep they go.
    pub(super) levels: Levels,
}

/// What the collector knows of an object.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Age(u8);

#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(super) struct Header {
    pub(super) shape: Shape,
    pub(super) age: Age,
    /// Set if the object goes into the old arena's table.
    pub(super) hash: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Object(NonNull<Header>);

impl Age {
    pub(super) const YOUNG: Self = Self(0);
    /// The first word is now a link to the object's new place.
    pub(super) const MOVED: Self = Self(1);
    /// Each census leaves a higher age than the last on the objects that it has counted.
    pub(super) const OLD: Self = Self(2);

    pub(super) fn next(self) -> Option<Self> {
        self.0.checked_add(1).map(Self)
    }
}

impl Shape {
    #[inline(always)]
    pub(super) fn layout(self) -> Layout {
        Layout::array::<Header>(1 + usize::from(self.length)).expect("objects are small")
    }
}

impl Link {
    /// # Safety
    /// The bits must be those of a link that is still good.
    #[inline(always)]
    pub(super) unsafe fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline(always)]
    pub(super) fn bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub(super) fn is_owned(self) -> bool {
        self.0 & OWNED != 0
    }

    /// Both this link and the one that it came from must be shared, before either is used.
    #[inline(always)]
    pub(super) fn shared(self) -> Self {
        Self(self.0 & !OWNED)
    }

    #[inline(always)]
    pub(super) fn object(self) -> Option<Object> {
        NonNull::new(ptr::with_exposed_provenance_mut(self.shared().0 as usize)).map(Object)
    }
}

impl Object {
    /// # Safety
    /// `room` must be fresh memory of the shape's layout, and `word` must give links as it says.
    #[inline(always)]
    pub(super) unsafe fn create(
        room: NonNull<u8>,
        shape: Shape,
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
    pub(super) fn shared_link(self) -> Link {
        Link(self.0.as_ptr().expose_provenance() as u64)
    }

    #[inline(always)]
    pub(super) fn owned_link(self) -> Link {
        Link(self.shared_link().0 | OWNED)
    }

    #[inline(always)]
    pub(super) fn header(self) -> Header {
        // SAFETY: an `Object` comes only from a link or from `create`, so it is live.
        unsafe { self.0.read() }
    }

    pub(super) fn set_age(self, age: Age, hash: u32) {
        // SAFETY: the object is live, and no reference to a header is ever made.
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
        // SAFETY: the object is live, and the caller vouches for the index.
        unsafe { self.first_word().add(index).read() }
    }

    /// # Safety
    /// `index` must be less than the length, and a link may only give way to one of its kind.
    #[inline(always)]
    pub(super) unsafe fn set_word(self, index: usize, word: u64) {
        // SAFETY: the object is live, and the caller vouches for the index.
        unsafe { self.first_word().add(index).write(word) }
    }

    /// # Safety
    /// The object must not change while the slice is in use.
    #[inline(always)]
    pub(super) unsafe fn words<'a>(self) -> &'a [u64] {
        // SAFETY: that many words follow the header.
        unsafe { slice::from_raw_parts(self.first_word(), self.header().shape.length.into()) }
    }

    /// Only the old arena leaves room there.
    pub(super) fn word_after(self) -> *mut Option<Object> {
        self.first_word().wrapping_add(self.header().shape.length.into()).cast()
    }

    pub(super) fn links(self) -> impl DoubleEndedIterator<Item = Link> {
        // SAFETY: the links are the first words.
        (0..self.header().shape.links.into()).map(move |index| Link(unsafe { self.word(index) }))
    }
}
