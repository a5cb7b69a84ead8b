//! The two traversals of live objects: evacuation into an old arena, and marking.
//!
//! A chain of parents may be millions long, so each uses a worklist and not recursion.

use super::flat::to_pages;
use super::hash_consing::{OldArena, charged_bytes};
use super::object::{Age, GcRef, Object};
use crate::allocation::AllocError;

/// The arena that is being emptied.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FromSpace {
    Nursery,
    FormerOldArena,
}

/// Moves objects to an old arena, children first, so that each can be hash-consed as it arrives.
/// A flat object arrives as pages.
pub(super) struct Evacuator<'a> {
    from_space: FromSpace,
    target: &'a mut OldArena,
    worklist: Vec<Object>,
    /// Of all that has been moved, before hash-consing.
    pub(super) moved_bytes: u64,
}

/// # Safety
/// Each `unsafe` method requires a valid reference or object. Unless it is in the from-space, it
/// must be in the target arena.
impl<'a> Evacuator<'a> {
    pub(super) fn new(from_space: FromSpace, target: &'a mut OldArena) -> Self {
        Self { from_space, target, worklist: Vec::new(), moved_bytes: 0 }
    }

    /// The updated reference, or else the object that has yet to move.
    unsafe fn forwarded(&self, reference: GcRef) -> Result<GcRef, Object> {
        // SAFETY: the caller guarantees that it is valid.
        let Some(object) = (unsafe { reference.object() }) else {
            return Ok(reference);
        };
        match object.header().age {
            // SAFETY: every object has a first word.
            Age::FORWARDED => Ok(GcRef(unsafe { object.word(0) })),
            Age::YOUNG | Age::FLAT => Err(object),
            _ if self.from_space == FromSpace::Nursery => Ok(reference),
            _ => Err(object),
        }
    }

    /// Moves everything reachable from `reference`, and returns the reference that replaces it.
    pub(super) unsafe fn evacuate(&mut self, reference: GcRef) -> Result<GcRef, AllocError> {
        loop {
            // SAFETY: the caller's contract is passed on.
            match unsafe { self.forwarded(reference) } {
                Ok(moved) => return Ok(moved),
                Err(object) => self.worklist.push(object),
            }
            while let Some(&object) = self.worklist.last() {
                // SAFETY: the worklist holds only objects that have yet to move, or have just moved.
                unsafe { self.advance(object)? };
            }
        }
    }

    /// Moves the last object of the worklist, or first queues its children that have not moved.
    unsafe fn advance(&mut self, object: Object) -> Result<(), AllocError> {
        let depth = self.worklist.len();
        if object.header().age == Age::FLAT {
            // SAFETY: the object is flat, and has not been forwarded.
            unsafe { to_pages(object, self.target)? };
        } else if object.header().age != Age::FORWARDED {
            for child in object.references() {
                // SAFETY: the references of a live object are valid.
                self.worklist.extend(unsafe { self.forwarded(child) }.err());
            }
            if self.worklist.len() > depth {
                return Ok(());
            }
            // SAFETY: each child has moved, and is replaced by its equal in the target arena.
            unsafe {
                for (index, child) in object.reference_indices().zip(object.references()) {
                    object.set_word(index, self.forwarded(child).unwrap_or(child).bits());
                }
                object.forward_to(self.target.intern(object)?.shared_ref());
            }
            self.moved_bytes += object.header().shape.layout().size() as u64;
        }
        self.worklist.pop();
        Ok(())
    }
}

/// Measures the live objects of the old arena in place, which needs no second arena.
pub(super) struct Marker {
    mark: Age,
    worklist: Vec<Object>,
    pub(super) live_bytes: u64,
}

impl Marker {
    /// No object may have `mark` as its age yet.
    pub(super) fn new(mark: Age) -> Self {
        Self { mark, worklist: Vec::new(), live_bytes: 0 }
    }

    /// # Safety
    /// The reference must be valid and into the old arena, and the mark must be an old age.
    pub(super) unsafe fn mark(&mut self, reference: GcRef) {
        // SAFETY: an old object refers only to live old objects.
        unsafe {
            self.worklist.extend(reference.object());
            while let Some(object) = self.worklist.pop() {
                if object.header().age != self.mark {
                    object.set_age(self.mark, object.header().extra);
                    self.live_bytes += charged_bytes(object);
                    self.worklist.extend(object.references().filter_map(|child| child.object()));
                }
            }
        }
    }
}
