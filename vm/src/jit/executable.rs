//! Machine code in executable memory.

use std::mem;

use memmap2::{Mmap, MmapMut};

use super::job::CodeKey;
use crate::machine::CodeOffset;
use crate::machine::osr::{CompiledFn, OsrEntry};

/// The ways into a piece of machine code.
#[derive(Default)]
pub(super) struct EntryPoints {
    /// Each handler that it can replace, with the index to pass to the code for that.
    pub(super) osr: Vec<(CodeOffset, u32)>,
    /// The offset at which other machine code can call it, if it starts a function.
    pub(super) call: Option<usize>,
}

pub(super) struct Compiled {
    pub(super) key: CodeKey,
    entries: EntryPoints,
    memory: Mmap,
}

impl Compiled {
    /// The code must start with a [`CompiledFn`]. Returns `None` if the system forbids executable
    /// memory, or has no more.
    pub(super) fn map(key: CodeKey, code: &[u8], entries: EntryPoints) -> Option<Self> {
        // The pages are writable, and then executable, but never both.
        let mut memory = MmapMut::map_anon(code.len()).ok()?;
        memory.copy_from_slice(code);
        Some(Self { key, entries, memory: memory.make_exec().ok()? })
    }

    /// They are valid for as long as `self` lives.
    pub(super) fn osr_entries(&self) -> Vec<OsrEntry> {
        // SAFETY: the memory is executable, and starts with a function of this signature.
        let code = unsafe { mem::transmute::<*const u8, CompiledFn>(self.memory.as_ptr()) };
        let entry = |&(at, index)| OsrEntry { at, shape: self.key.shape, code, index };
        self.entries.osr.iter().map(entry).collect()
    }

    pub(super) fn call_address(&self) -> Option<usize> {
        self.entries.call.map(|offset| self.memory.as_ptr().expose_provenance() + offset)
    }

    pub(super) fn bytes(&self) -> usize {
        self.memory.len()
    }
}
