//! Executable memory whose pages are writable, and then executable, but never both.

use memmap2::{Mmap, MmapMut};

use crate::jit::arch;

pub(in crate::jit) struct CodePages(Mmap);

impl CodePages {
    /// `None` if the system forbids executable memory, or has no more.
    pub(in crate::jit) fn new(code: &[u8]) -> Option<Self> {
        let mut memory = MmapMut::map_anon(code.len()).ok()?;
        memory.copy_from_slice(code);
        arch::flush_instruction_cache(&memory);
        memory.make_exec().ok().map(Self)
    }

    pub(in crate::jit) fn code(&self) -> &[u8] {
        &self.0
    }
}
