//! The old arena, where objects are hash-consed: each is immutable and differs from all the others.

use std::alloc::Layout;
use std::hash::BuildHasher;

use bumpalo::Bump;
use hashbrown::{DefaultHashBuilder, HashTable};

use super::object::{Age, Object};
use crate::allocation::{AllocError, fallible};

/// The table is far too large for the processor's caches, so interning avoids it where it can.
/// Each object records its *first referrer*, and a candidate checks that of its last child. In a
/// chain there is none yet, so the candidate is new and becomes the first referrer. Only the other
/// objects go in the table.
#[derive(Default)]
pub(super) struct OldArena {
    arena: Bump,
    table: HashTable<Object>,
    hasher: DefaultHashBuilder,
    /// What the objects count against the memory limit, garbage included.
    bytes: u64,
    /// How many objects it has been offered, and how many of them were new.
    pub(super) offered: u64,
    pub(super) added: u64,
}

/// An old object, with the word after it for its first referrer.
fn old_layout(object: Object) -> Layout {
    let layout = object.header().shape.layout().extend(Layout::new::<Option<Object>>());
    layout.expect("objects are small").0
}

/// What an old object counts against the memory limit: a word more, for its share of the table.
pub(super) fn charged_bytes(object: Object) -> u64 {
    (old_layout(object).size() + size_of::<Object>()) as u64
}

/// The table uses both ends of a hash, and a header has room for only half of one.
fn widened(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

impl OldArena {
    pub(super) fn bytes(&self) -> u64 {
        self.bytes
    }

    /// The old object that equals `object`, which is copied in if there is none. Equal children
    /// are already the same object, so comparing words compares whole trees.
    ///
    /// # Safety
    /// The object's references must point into this arena, and the result must not outlive it.
    pub(super) unsafe fn intern(&mut self, object: Object) -> Result<Object, AllocError> {
        self.offered += 1;
        // SAFETY: nothing changes an object's words before this returns.
        let content = |object: Object| (object.header().shape, unsafe { object.words() });
        // SAFETY: the children are in this arena, so `add` has set the word after each.
        unsafe {
            if let Some(last) = object.references().rev().find_map(|child| child.object()) {
                match last.referrer_slot().read() {
                    Some(referrer) if content(referrer) == content(object) => return Ok(referrer),
                    Some(_) => {}
                    None => {
                        let new = self.add(object, 0)?;
                        last.referrer_slot().write(Some(new));
                        return Ok(new);
                    }
                }
            }
        }

        let hash = self.hasher.hash_one(content(object)) as u32;
        if let Some(&equal) = self.table.find(widened(hash), |&old| content(old) == content(object))
        {
            return Ok(equal);
        }
        let rehash = |old: &Object| widened(old.header().extra);
        if self.table.len() == self.table.capacity() {
            fallible(|| self.table.try_reserve(1, rehash))?;
        }
        // SAFETY: the caller's contract is passed on.
        let new = unsafe { self.add(object, hash)? };
        self.table.insert_unique(widened(hash), new, rehash);
        Ok(new)
    }

    /// # Safety
    /// As for [`Self::intern`].
    unsafe fn add(&mut self, object: Object, hash: u32) -> Result<Object, AllocError> {
        let room = fallible(|| self.arena.try_alloc_layout(old_layout(object)))?;
        // SAFETY: the room is fresh and a word longer than the copy, which has the object's shape
        // and words.
        let copy = unsafe {
            let copy = Object::create(room, object.header().shape, |index| object.word(index));
            copy.referrer_slot().write(None);
            copy.set_age(Age::OLD, hash);
            copy
        };
        self.bytes += charged_bytes(copy);
        self.added += 1;
        Ok(copy)
    }
}
