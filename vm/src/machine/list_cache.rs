//! An inline cache of Asic lists. Rust does not fix the layout of the heap's objects, so machine
//! code finds a list's items here.

use std::ptr;

use crate::adic::Value;

#[derive(Default)]
#[repr(transparent)]
pub(crate) struct ListCache(pub(crate) [CachedList; Self::SLOTS]);

impl ListCache {
    pub(crate) const SLOTS: usize = 16;

    /// Must be called before any list is freed.
    pub(crate) fn clear(&mut self) {
        *self = Self::default();
    }
}

#[derive(Clone, Copy)]
pub(crate) struct CachedList {
    pub(crate) list: u64,
    pub(crate) items: *const Value,
    pub(crate) length: usize,
}

impl Default for CachedList {
    fn default() -> Self {
        Self { list: 0, items: ptr::null(), length: 0 }
    }
}
