//! Stacks on Unix.

use std::ops::Range;

use crate::jit::arch::{self, StackTask};

/// Returns whether it succeeded.
///
/// # Safety
/// They must be whole pages of a mapping, and never be used again.
pub(in crate::jit) unsafe fn forbid_access(pages: *mut u8, length: usize) -> bool {
    // SAFETY: the caller's contract is passed on.
    unsafe { libc::mprotect(pages.cast(), length, libc::PROT_NONE) == 0 }
}

/// # Safety
/// The stack must be whole pages that nothing else uses, above a guard.
pub(in crate::jit) unsafe fn call_on_stack(
    argument: &mut &mut dyn FnMut(),
    task: StackTask,
    stack: Range<*mut u8>,
) {
    // SAFETY: the caller's contract is passed on.
    unsafe { arch::call_on_stack(argument, task, stack.end) }
}
