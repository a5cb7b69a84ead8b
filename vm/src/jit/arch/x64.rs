//! x86-64.

use std::arch::naked_asm;

use cranelift_codegen::FinalizedMachReloc;
use cranelift_codegen::binemit::Reloc;

use super::StackTask;
use crate::jit::helpers::helper_slot;
use crate::machine::Machine;

/// # Safety
/// The slots must hold the address of a helper, and then its arguments after the machine.
// SAFETY: nine pushes align the stack for the call, and all are undone.
#[unsafe(naked)]
pub(in crate::jit) unsafe extern "sysv64" fn trampoline(machine: *mut Machine) {
    naked_asm!(
        ".irp register, rax, rcx, rdx, rsi, r8, r9, r10, r11, rdi",
        "push \\register",
        ".endr",
        "mov rsi, [rdi + {slots} + 8]",
        "mov rdx, [rdi + {slots} + 16]",
        "mov rcx, [rdi + {slots} + 24]",
        "mov r8, [rdi + {slots} + 32]",
        "mov r9, [rdi + {slots} + 40]",
        "call qword ptr [rdi + {slots}]",
        "pop rdi",
        "mov [rdi + {slots}], rax",
        "mov [rdi + {slots} + 8], rdx",
        ".irp register, r11, r10, r9, r8, rsi, rdx, rcx, rax",
        "pop \\register",
        ".endr",
        "ret",
        slots = const helper_slot(0),
    )
}

/// # Safety
/// `top` must be the aligned end of a stack that nothing else uses.
// SAFETY: the callee preserves rbp, from which the old stack pointer is restored.
#[unsafe(naked)]
pub(in crate::jit) unsafe extern "sysv64" fn call_on_stack(
    argument: &mut &mut dyn FnMut(),
    task: StackTask,
    top: *mut u8,
) {
    naked_asm!("push rbp", "mov rbp, rsp", "mov rsp, rdx", "call rsi", "leave", "ret")
}

/// `None` unless the relocation is a direct call.
pub(in crate::jit) fn link_to_start(call: &FinalizedMachReloc, code: &mut [u8]) -> Option<()> {
    let distance = i32::try_from(call.addend - i64::from(call.offset)).ok()?;
    let field = code[call.offset as usize..].first_chunk_mut()?;
    (call.kind == Reloc::X86CallPCRel4).then(|| *field = distance.to_le_bytes())
}

/// The processor keeps its instruction cache coherent.
pub(in crate::jit) fn flush_instruction_cache(_code: &[u8]) {}

/// The code is in pages that were not executable before, so none of it can have been fetched.
pub(in crate::jit) fn synchronize() {}
