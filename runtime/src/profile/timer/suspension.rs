//! Sampling on Windows, which has no signals: the thread is suspended while its registers are read.

use std::io;
use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};

use windows_sys::Win32::System::Diagnostics::Debug::{
    CONTEXT, CONTEXT_CONTROL_AMD64, CONTEXT_INTEGER_AMD64, GetThreadContext,
};
use windows_sys::Win32::System::Threading::{
    GetCurrentThreadId, OpenThread, ResumeThread, SuspendThread, THREAD_GET_CONTEXT,
    THREAD_SUSPEND_RESUME,
};

use super::TICKS;

/// The system needs this alignment, which the binding does not declare.
#[repr(align(16))]
struct AlignedContext(CONTEXT);

/// Returns a function that samples the current thread. It must be called on another.
pub(super) fn sample_requester() -> io::Result<impl Fn() + Send> {
    let access = THREAD_SUSPEND_RESUME | THREAD_GET_CONTEXT;
    // SAFETY: the call takes no pointer, and returns null or a handle that nothing else owns.
    let thread =
        unsafe { HandleOrNull::from_raw_handle(OpenThread(access, 0, GetCurrentThreadId())) };
    let thread = OwnedHandle::try_from(thread).map_err(|_| io::Error::last_os_error())?;
    Ok(move || sample(&thread))
}

fn sample(thread: &OwnedHandle) {
    let (thread, wanted) = (thread.as_raw_handle(), CONTEXT_CONTROL_AMD64 | CONTEXT_INTEGER_AMD64);
    let mut context = AlignedContext(CONTEXT { ContextFlags: wanted, ..CONTEXT::default() });
    // SAFETY: the handle is open, and the context is aligned. The suspended thread may hold any
    // lock, but a tick only touches atomics.
    unsafe {
        if SuspendThread(thread) == u32::MAX {
            return;
        }
        if GetThreadContext(thread, &mut context.0) != 0 {
            tick(&context.0);
        }
        ResumeThread(thread);
    }
}

/// The interpreter's instruction pointer is the handlers' first argument, so `rcx` comes first.
fn tick(context: &CONTEXT) {
    let CONTEXT { Rcx, Rax, Rdx, Rbx, Rbp, Rsi, Rdi, R8, R9, R10, R11, R12, R13, R14, R15, .. } =
        *context;
    let registers = [Rcx, Rax, Rdx, Rbx, Rbp, Rsi, Rdi, R8, R9, R10, R11, R12, R13, R14, R15];
    TICKS.tick(context.Rip as usize, registers.map(|value| value as usize));
}
