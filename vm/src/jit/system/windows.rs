//! Stacks on Windows for x86-64.

use std::arch::naked_asm;
use std::ops::Range;

use windows_sys::Win32::System::Memory::{PAGE_NOACCESS, VirtualProtect};

use crate::jit::arch::{self, StackTask};

// Offsets in the thread environment block, which is at `gs`.
const EXCEPTION_LIST: usize = 0x00;
const STACK_BASE: usize = 0x08;
const STACK_LIMIT: usize = 0x10;
const DEALLOCATION_STACK: usize = 0x1478;

/// Returns whether it succeeded.
///
/// # Safety
/// They must be whole pages of a mapping, and never be used again.
pub(in crate::jit) unsafe fn forbid_access(pages: *mut u8, length: usize) -> bool {
    let mut earlier = 0;
    // SAFETY: the caller's contract is passed on.
    unsafe { VirtualProtect(pages.cast(), length, PAGE_NOACCESS, &mut earlier) != 0 }
}

/// # Safety
/// The stack must be whole pages that nothing else uses, above a guard.
pub(in crate::jit) unsafe fn call_on_stack(
    argument: &mut &mut dyn FnMut(),
    task: StackTask,
    stack: Range<*mut u8>,
) {
    // SAFETY: the caller's contract is passed on.
    unsafe { call_within_bounds(argument, task, stack.end, stack.start) }
}

/// Stack probes and unwinding both trust the bounds in the thread environment block. So those are
/// switched with the stack, as they are for a fibre. So is the list of exception handlers, which Wine
/// orders by address, and would otherwise take for inner ones.
///
/// # Safety
/// As for [`call_on_stack`].
// SAFETY: the first three arguments are passed on untouched, the callee aligns its own stack, and
// the block is put back.
#[unsafe(naked)]
unsafe extern "sysv64" fn call_within_bounds(
    argument: &mut &mut dyn FnMut(),
    task: StackTask,
    top: *mut u8,
    bottom: *mut u8,
) {
    naked_asm!(
        "push qword ptr gs:[{handlers}]",
        "push qword ptr gs:[{base}]",
        "push qword ptr gs:[{limit}]",
        "push qword ptr gs:[{deallocation}]",
        "mov qword ptr gs:[{handlers}], -1",
        "mov gs:[{base}], rdx",
        "mov gs:[{limit}], rcx",
        "mov gs:[{deallocation}], rcx",
        "call {call_on_stack}",
        "pop qword ptr gs:[{deallocation}]",
        "pop qword ptr gs:[{limit}]",
        "pop qword ptr gs:[{base}]",
        "pop qword ptr gs:[{handlers}]",
        "ret",
        handlers = const EXCEPTION_LIST,
        base = const STACK_BASE,
        limit = const STACK_LIMIT,
        deallocation = const DEALLOCATION_STACK,
        call_on_stack = sym arch::call_on_stack,
    )
}
