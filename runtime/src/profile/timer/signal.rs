//! Sampling on Linux and macOS: a signal, whose handler is given the thread's registers.

use std::ffi::{c_int, c_void};
use std::{io, mem, ptr};

use super::TICKS;

extern "C" fn handle(_: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
    // SAFETY: with `SA_SIGINFO`, the system passes the context of the interrupted thread.
    let context = unsafe { &(*context.cast::<libc::ucontext_t>()).uc_mcontext };
    // SAFETY: on macOS that field points into the same signal frame.
    #[cfg(target_os = "macos")]
    let context = unsafe { &(**context).__ss };

    // The interpreter's instruction pointer is the handlers' first argument, so that register comes
    // first. It moves to another while a handler calls a helper.
    let (program_counter, registers) = cfg_select! {
        all(target_os = "linux", target_arch = "x86_64") => {{
            let general = &context.gregs[..libc::REG_RSP as usize];
            let first = [general[libc::REG_RDI as usize]].into_iter();
            (context.gregs[libc::REG_RIP as usize], first.chain(general.iter().copied()))
        }}
        target_os = "linux" => (context.pc, context.regs.into_iter()),
        target_arch = "x86_64" => {{
            let libc::__darwin_x86_thread_state64 { __rdi, __rbx, __rbp, .. } = *context;
            let libc::__darwin_x86_thread_state64 { __r12, __r13, __r14, __r15, .. } = *context;
            (context.__rip, [__rdi, __rbx, __rbp, __r12, __r13, __r14, __r15].into_iter())
        }}
        _ => (context.__pc, context.__x.into_iter()),
    };
    TICKS.tick(program_counter as usize, registers.map(|value| value as usize));
}

/// Installs the signal handler, and returns a function that signals the current thread. That
/// function must not be called after the thread has ended.
pub(super) fn sample_requester() -> io::Result<impl Fn() + Send> {
    // SAFETY: all zeros is a valid `sigaction`. The handler only touches atomics, because the
    // caller has already initialised `TICKS`.
    let (outcome, thread) = unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handle as *const () as usize;
        action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
        (libc::sigaction(libc::SIGPROF, &action, ptr::null_mut()), libc::pthread_self() as usize)
    };
    // SAFETY: the target thread is alive, because the `Timer` is dropped on it and joins the
    // thread that makes this call.
    let request_sample = move || _ = unsafe { libc::pthread_kill(thread as _, libc::SIGPROF) };
    if outcome == 0 { Ok(request_sample) } else { Err(io::Error::last_os_error()) }
}
