//! The arena for new objects. Machine code allocates in it too, so it is a plain block of memory
//! that is filled from the top down.

#[cfg(jit)]
use std::mem::offset_of;
use std::ptr::{self, NonNull};

use crate::allocation::{AllocError, fallible};

/// The most that one instruction allocates after it has checked for room, which is for a picture.
const SLACK: usize = 1 << 16;

pub(super) struct Nursery {
    /// Only its capacity is used.
    memory: Vec<u64>,
    /// The address that is [`SLACK`] into the memory. The latest object is `room` bytes above it.
    floor: *mut u8,
    /// What may still be allocated before a collection is due.
    room: i64,
    size: u64,
}

impl Nursery {
    #[cfg(jit)]
    pub(super) const FLOOR_OFFSET: usize = offset_of!(Self, floor);
    #[cfg(jit)]
    pub(super) const ROOM_OFFSET: usize = offset_of!(Self, room);

    /// It has no memory, and so is full.
    pub(super) fn new() -> Self {
        Self { memory: Vec::new(), floor: ptr::null_mut(), room: 0, size: 0 }
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.room <= 0
    }

    pub(super) fn size(&self) -> u64 {
        self.size
    }

    pub(super) fn used_bytes(&self) -> u64 {
        self.size.saturating_add_signed(-self.room)
    }

    /// Fresh memory, until the next reset. `bytes` must be whole words.
    #[inline(always)]
    pub(super) fn allocate(&mut self, bytes: usize) -> NonNull<u8> {
        self.room -= bytes as i64;
        assert!(self.size > 0 && self.room >= -(SLACK as i64), "a collection was due");
        // SAFETY: that is within the memory.
        unsafe { NonNull::new_unchecked(self.floor.offset(self.room as isize)) }
    }

    /// Brings the next collection nearer, for whole words that were allocated elsewhere.
    pub(super) fn charge(&mut self, bytes: u64) {
        self.room -= self.room.clamp(0, bytes as i64);
    }

    /// Frees every object, and makes room for about `size` bytes.
    pub(super) fn reset(&mut self, size: u64) -> Result<(), AllocError> {
        let size = size.max(1).next_multiple_of(size_of::<u64>() as u64);
        if size != self.size {
            // Free the old memory first, so that the two never exist together.
            *self = Self::new();
            let bytes = usize::try_from(size + SLACK as u64).map_err(|_| AllocError::System)?;
            let words = bytes / size_of::<u64>();
            fallible(|| self.memory.try_reserve_exact(words))?;
            self.floor = self.memory.as_mut_ptr().cast::<u8>().wrapping_add(SLACK);
            self.floor.expose_provenance();
        }
        (self.size, self.room) = (size, size as i64);
        Ok(())
    }
}
