//! Machine code in executable memory.

use std::mem;

use super::arch;
use super::job::CodeKey;
use super::pc_map::PcMap;
use super::system::CodePages;
use crate::machine::osr::{CompiledFn, OsrEntry};
use crate::machine::{CodeOffset, Location};

/// The ways into a piece of machine code.
#[derive(Default)]
pub(super) struct EntryPoints {
    /// Each handler that it can replace, with the index to pass to the code for that.
    pub(super) osr: Vec<(CodeOffset, u32)>,
    /// The offset at which other machine code can call it, if it starts a function.
    pub(super) call: Option<usize>,
}

/// What a back end makes. The code must start with a [`CompiledFn`].
pub(super) struct MachineCode {
    pub(super) bytes: Vec<u8>,
    pub(super) entries: EntryPoints,
    pub(super) pc_map: PcMap,
}

pub(super) struct Compiled {
    pub(super) key: CodeKey,
    entries: EntryPoints,
    pc_map: PcMap,
    pages: CodePages,
}

impl Compiled {
    /// Returns `None` if the system forbids executable memory, or has no more.
    pub(super) fn map(key: CodeKey, code: MachineCode) -> Option<Self> {
        let MachineCode { bytes, entries, pc_map } = code;
        Some(Self { key, entries, pc_map, pages: CodePages::new(&bytes)? })
    }

    /// They are valid on this thread, for as long as `self` lives.
    pub(super) fn osr_entries(&self) -> Vec<OsrEntry> {
        arch::synchronize();
        // SAFETY: the memory is executable, and starts with a function of this signature.
        let code = unsafe { mem::transmute::<*const u8, CompiledFn>(self.pages.code().as_ptr()) };
        let entry = |&(at, index)| OsrEntry { at, shape: self.key.shape, code, index };
        self.entries.osr.iter().map(entry).collect()
    }

    pub(super) fn call_address(&self) -> Option<usize> {
        self.entries.call.map(|offset| self.pages.code().as_ptr().expose_provenance() + offset)
    }

    /// The instruction whose code is at that address, if it is in this piece.
    pub(super) fn locate(&self, program_counter: usize) -> Option<Location> {
        let offset = program_counter.checked_sub(self.start()).filter(|&it| it < self.bytes())?;
        Some(Location { function: self.key.function, address: self.pc_map.locate(offset)? })
    }

    pub(super) fn start(&self) -> usize {
        self.pages.code().as_ptr().addr()
    }

    pub(super) fn bytes(&self) -> usize {
        self.pages.code().len()
    }
}
