//! AArch64.

use std::arch::{asm, naked_asm};

use cranelift_codegen::FinalizedMachReloc;
use cranelift_codegen::binemit::Reloc;

use super::StackTask;
use crate::jit::helpers::helper_slot;
use crate::machine::Machine;

/// The bits of `bl` that hold its distance, in instructions.
const CALL_DISTANCE_BITS: u32 = 26;

/// Cranelift keeps nothing in `x16` to `x18`, so they are not saved.
///
/// # Safety
/// The slots must hold the address of a helper, and then its arguments after the machine.
// SAFETY: the stack stays aligned to 16 bytes, and each register is restored from its own slot.
#[unsafe(naked)]
pub(in crate::jit) unsafe extern "C" fn trampoline(machine: *mut Machine) {
    naked_asm!(
        "stp x29, x30, [sp, #-144]!",
        "mov x29, sp",
        "stp x0, x1, [sp, #16]",
        "stp x2, x3, [sp, #32]",
        "stp x4, x5, [sp, #48]",
        "stp x6, x7, [sp, #64]",
        "stp x8, x9, [sp, #80]",
        "stp x10, x11, [sp, #96]",
        "stp x12, x13, [sp, #112]",
        "stp x14, x15, [sp, #128]",
        "mov x17, #{slots}",
        "add x17, x0, x17",
        "ldp x16, x1, [x17]",
        "ldp x2, x3, [x17, #16]",
        "ldp x4, x5, [x17, #32]",
        "blr x16",
        "ldr x16, [sp, #16]",
        "mov x17, #{slots}",
        "add x17, x16, x17",
        "stp x0, x1, [x17]",
        "ldp x0, x1, [sp, #16]",
        "ldp x2, x3, [sp, #32]",
        "ldp x4, x5, [sp, #48]",
        "ldp x6, x7, [sp, #64]",
        "ldp x8, x9, [sp, #80]",
        "ldp x10, x11, [sp, #96]",
        "ldp x12, x13, [sp, #112]",
        "ldp x14, x15, [sp, #128]",
        "ldp x29, x30, [sp], #144",
        "ret",
        slots = const helper_slot(0),
    )
}

/// # Safety
/// `top` must be the aligned end of a stack that nothing else uses.
// SAFETY: the callee preserves x29, from which the old stack pointer is restored.
#[unsafe(naked)]
pub(in crate::jit) unsafe extern "C" fn call_on_stack(
    argument: &mut &mut dyn FnMut(),
    task: StackTask,
    top: *mut u8,
) {
    naked_asm!(
        "stp x29, x30, [sp, #-16]!",
        "mov x29, sp",
        "mov sp, x2",
        "blr x1",
        "mov sp, x29",
        "ldp x29, x30, [sp], #16",
        "ret",
    )
}

/// `None` unless the relocation is a direct call, and in range.
pub(in crate::jit) fn link_to_start(call: &FinalizedMachReloc, code: &mut [u8]) -> Option<()> {
    let distance = (call.addend - i64::from(call.offset)) / size_of::<u32>() as i64;
    let is_in_range = matches!(distance >> (CALL_DISTANCE_BITS - 1), -1 | 0);
    let (bytes, mask) = (code[call.offset as usize..].first_chunk_mut()?, !0 << CALL_DISTANCE_BITS);
    let linked = u32::from_le_bytes(*bytes) & mask | distance as u32 & !mask;
    (call.kind == Reloc::Arm64Call && is_in_range).then(|| *bytes = linked.to_le_bytes())
}

/// Writes the code out of the data cache, and drops it from every core's instruction cache. macOS
/// does not let a program read the sizes of the caches' lines, and has a function of its own.
#[cfg(not(target_os = "macos"))]
pub(in crate::jit) fn flush_instruction_cache(code: &[u8]) {
    let cache_type: usize;
    // SAFETY: Linux lets a program read this register.
    unsafe { asm!("mrs {}, ctr_el0", out(reg) cache_type, options(nomem, nostack)) };
    let lines = |field: u32| {
        let (bytes, range) = (size_of::<u32>() << (cache_type >> field & 0xF), code.as_ptr_range());
        (range.start.addr() & !(bytes - 1)..range.end.addr()).step_by(bytes)
    };
    let (data_lines, instruction_lines) = (lines(16), lines(0));
    // SAFETY: each line has a byte of `code`, so it is mapped, and no contents change.
    unsafe {
        data_lines.for_each(|line| asm!("dc cvau, {}", in(reg) line, options(nostack)));
        asm!("dsb ish", options(nostack));
        instruction_lines.for_each(|line| asm!("ic ivau, {}", in(reg) line, options(nostack)));
        asm!("dsb ish", options(nostack));
    }
}

/// Discards the instructions that this core has fetched ahead.
pub(in crate::jit) fn synchronize() {
    // SAFETY: a barrier changes no state.
    unsafe { asm!("isb", options(nostack, preserves_flags)) };
}
