//! A copy of some trees that is in no heap, for a debugger's checkpoints.

use std::mem;
use std::ptr::NonNull;

use super::flat::to_pages;
use super::heap::Heap;
use super::object::{Age, GcRef, OWNED, Object, ObjectShape, PAGE_WORDS};
use crate::allocation::AllocError;

/// Objects, each after its children. A reference is 0, or twice the object's number from 1, with
/// the ownership bit if it is a root that owns a flat object.
#[derive(Default)]
pub(crate) struct Image {
    entries: Vec<Entry>,
    words: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Entry {
    shape: ObjectShape,
    is_flat: bool,
}

impl Entry {
    fn of(object: Object) -> Self {
        Self { shape: object.header().shape, is_flat: object.header().age == Age::FLAT }
    }

    fn length(self) -> usize {
        if self.is_flat {
            self.shape.levels.node_limit() as usize
        } else {
            self.shape.length.into()
        }
    }
}

/// Builds an [`Image`] from the roots of one heap.
///
/// A hash table from addresses to numbers would take most of the time. So each object that has been
/// copied lends the `extra` word of its header for its index, until the writer is dropped.
#[derive(Default)]
pub(crate) struct ImageWriter {
    image: Image,
    /// Each object of the image, and what its `extra` was.
    copied: Vec<(Object, u32)>,
    worklist: Vec<Object>,
}

impl Drop for ImageWriter {
    fn drop(&mut self) {
        self.copied.iter().for_each(|&(object, extra)| object.set_extra(extra));
    }
}

/// The object, or the pages that have replaced it.
///
/// # Safety
/// The reference must be valid.
unsafe fn current(reference: GcRef) -> Option<Object> {
    // SAFETY: the first word of a forwarded object is a valid reference.
    unsafe {
        let object = reference.object()?;
        match object.header().age {
            Age::FORWARDED => GcRef(object.word(0)).object(),
            _ => Some(object),
        }
    }
}

impl ImageWriter {
    /// Copies all that a root reaches, and returns its reference in the image.
    ///
    /// # Safety
    /// `root` must be a valid reference, and its heap must not be used until the writer is dropped.
    pub(crate) unsafe fn add(&mut self, root: u64) -> u64 {
        // SAFETY: the caller's contract is passed on.
        let Some(top) = (unsafe { current(GcRef(root)) }) else { return 0 };
        self.worklist.push(top);
        while let Some(&object) = self.worklist.last() {
            let depth = self.worklist.len();
            if self.reference_to(object).is_none() {
                // SAFETY: the references of a live object are valid.
                for child in object.references().filter_map(|child| unsafe { current(child) }) {
                    if self.reference_to(child).is_none() {
                        self.worklist.push(child);
                    }
                }
                if self.worklist.len() > depth {
                    continue;
                }
                self.copy(object);
            }
            self.worklist.pop();
        }
        let ownership = if Entry::of(top).is_flat { root & OWNED } else { 0 };
        self.reference_to(top).expect("it has just been copied") | ownership
    }

    fn reference_to(&self, object: Object) -> Option<u64> {
        // In an object that has not been copied, the word may hold anything.
        let index = object.header().extra;
        let &(copied, _) = self.copied.get(index as usize)?;
        (copied == object).then_some(2 * (u64::from(index) + 1))
    }

    /// Its children must have been copied.
    fn copy(&mut self, object: Object) {
        let (entry, start) = (Entry::of(object), self.image.words.len());
        // SAFETY: the object has that many words.
        self.image.words.extend((0..entry.length()).map(|index| unsafe { object.word(index) }));
        for (index, child) in object.reference_indices().zip(object.references()) {
            // SAFETY: the references of a live object are valid.
            let child = unsafe { current(child) }.and_then(|child| self.reference_to(child));
            self.image.words[start + index] = child.unwrap_or(0);
        }
        self.image.entries.push(entry);
        let index = self.copied.len().try_into().expect("so many objects would take 100 GB");
        self.copied.push((object, object.header().extra));
        object.set_extra(index);
    }

    pub(crate) fn finish(mut self) -> Image {
        self.image.words.shrink_to_fit();
        self.image.entries.shrink_to_fit();
        mem::take(&mut self.image)
    }
}

/// The objects of an [`Image`] in a heap. They are valid until its next collection.
pub(crate) struct Restored(Vec<GcRef>);

impl Restored {
    /// What a reference in the image has become.
    pub(crate) fn root(&self, reference: u64) -> u64 {
        self.0[reference as usize / 2].bits() | reference & OWNED
    }
}

impl Image {
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.words) + size_of_val(&*self.entries)
    }

    /// Adds the objects to a new heap: pages to its old arena, and flat objects as they were.
    pub(crate) fn restore(&self, heap: &mut Heap) -> Result<Restored, AllocError> {
        let (mut restored, mut rest) = (Restored(vec![GcRef::default()]), &self.words[..]);
        heap.flats.set_free_memory(u64::MAX);
        for &entry in &self.entries {
            let words = rest.split_off(..entry.length()).expect("each entry has its words");
            let object = match entry.is_flat {
                true => {
                    let flat = heap.flats.allocate(entry.shape.levels).ok_or(AllocError::System)?;
                    // SAFETY: a flat object of those levels has as many words, and no references.
                    unsafe { flat.set_words(0, words) };
                    flat
                }
                // SAFETY: the words are those of an object of that shape in this image.
                false => unsafe { intern(heap, entry.shape, words, &restored)? },
            };
            restored.0.push(object.shared_ref());
        }
        Ok(restored)
    }
}

/// # Safety
/// `words` must fit `shape`, and refer to objects that `restored` has in this heap.
unsafe fn intern(
    heap: &mut Heap,
    shape: ObjectShape,
    words: &[u64],
    restored: &Restored,
) -> Result<Object, AllocError> {
    let mut room = [0_u64; 1 + PAGE_WORDS as usize];
    // SAFETY: the room holds any object that is not flat, and the arena copies it. Before that,
    // each reference is replaced by one into the old arena, as an old object's must be.
    unsafe {
        let object = Object::create(NonNull::from(&mut room).cast(), shape, |index| words[index]);
        for index in object.reference_indices() {
            let mut child = GcRef(restored.root(words[index]));
            if let Some(flat) = child.object()
                && matches!(flat.header().age, Age::FLAT | Age::FORWARDED)
            {
                child = to_pages(flat, &mut heap.old)?;
            }
            object.set_word(index, child.bits());
        }
        heap.old.intern(object)
    }
}
