//! The signature of a handler, and the state that it is given.

use std::mem::MaybeUninit;
use std::ptr;

#[cfg(jit)]
use super::osr_table::OsrTable;
use super::stack_guard::StackGuard;
use crate::bytecode::Register;
use crate::machine::{CodeOffset, Exit, Machine};
use crate::tree::Node;

/// Threaded code is an array of these. Operands leave padding, so some bytes are never set.
pub(super) type Word = MaybeUninit<u64>;

/// Takes the fields of [`HotState`]. It returns `None` to continue from the dispatch loop.
pub(super) type Handler =
    unsafe fn(*const Word, *mut u8, *mut u64, i64, &mut Context) -> Option<Exit>;

/// The state that handlers pass to one another in the processor's registers.
#[derive(Clone, Copy)]
pub(super) struct HotState {
    pub(super) ip: *const Word,
    /// The current cell.
    pub(super) cell: *mut u8,
    /// The running function's first register.
    pub(super) frame: *mut u64,
    /// How many more steps may be taken before the driver gets control.
    pub(super) fuel: i64,
}

impl HotState {
    /// # Safety
    /// `ip` must be at an instruction.
    #[inline(always)]
    pub(super) unsafe fn handler(self) -> Handler {
        // SAFETY: each instruction starts with the handler for its own operands.
        unsafe { self.ip.cast::<Handler>().read() }
    }
}

/// The state that stays in memory, behind one pointer.
pub(super) struct Context {
    pub(super) machine: Machine,
    pub(super) locals: Locals,
}

/// The state that only the interpreter uses.
pub(super) struct Locals {
    /// The first word of the threaded code.
    pub(super) code: *const Word,
    /// The hot state while no handler runs.
    pub(super) saved: HotState,
    /// What the handler that leaves for the dispatch loop returns.
    #[cfg(wasm_tail_calls)]
    pub(super) exit: Option<Exit>,
    pub(super) stack_guard: StackGuard,
    /// The distance of the edge that is being taken.
    pub(super) jump_words: isize,
    /// The operands of the copy-on-write handler: a tree, and the node that is to be updated.
    pub(super) to_copy: (Register, Node),
    #[cfg(jit)]
    pub(super) osr: OsrTable<Handler>,
}

impl Default for Locals {
    fn default() -> Self {
        let (ip, cell, frame) = (ptr::null(), ptr::null_mut(), ptr::null_mut());
        Self {
            code: ip,
            saved: HotState { ip, cell, frame, fuel: 0 },
            #[cfg(wasm_tail_calls)]
            exit: None,
            stack_guard: StackGuard::default(),
            jump_words: 0,
            to_copy: (Register(0), Node::ROOT),
            #[cfg(jit)]
            osr: OsrTable::default(),
        }
    }
}

impl Locals {
    #[inline(always)]
    pub(super) fn address_of(&self, offset: CodeOffset) -> *const Word {
        self.code.wrapping_add(offset.index())
    }

    #[inline(always)]
    pub(super) fn offset_of(&self, ip: *const Word) -> CodeOffset {
        CodeOffset(((ip.addr() - self.code.addr()) / size_of::<Word>()) as u32)
    }
}
