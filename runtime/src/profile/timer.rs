//! The sampling timer, which requests a sample every few milliseconds.
//!
//! On Linux it signals the running thread, and the signal handler finds the current instruction in
//! the processor's registers. Elsewhere a sample is attributed to the next jump.

use std::io;
use std::marker::PhantomData;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, LazyLock};
use std::thread::JoinHandle;
use std::time::Duration;

use auph_vm::profile::Ticks;

use crate::threads::{self, SMALL_STACK_BYTES};

/// The interval grows, so that a short run gets many samples and a long one has low overhead.
const MIN_INTERVAL: Duration = Duration::from_millis(1);
const MAX_INTERVAL: Duration = Duration::from_millis(4);
const INTERVAL_GROWTH: Duration = Duration::from_micros(10);

/// A signal handler can reach only statics, so a process can profile only one run at a time.
static TICKS: LazyLock<Arc<Ticks>> = LazyLock::new(Arc::default);

/// Ticks until it is dropped. It is not `Send`, so it cannot outlive the thread that it signals.
pub struct Timer {
    running: Option<(Sender<()>, JoinHandle<()>)>,
    _not_send: PhantomData<*const ()>,
}

impl Timer {
    pub fn start() -> io::Result<(Self, Arc<Ticks>)> {
        let (ticks, request_sample) = (TICKS.clone(), platform::sample_requester()?);
        let (stop, stopped) = mpsc::channel();
        let thread = threads::spawn(SMALL_STACK_BYTES, move || {
            let mut interval = MIN_INTERVAL;
            while stopped.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                request_sample();
                interval = MAX_INTERVAL.min(interval + INTERVAL_GROWTH);
            }
        })?;
        Ok((Self { running: Some((stop, thread)), _not_send: PhantomData }, ticks))
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.running.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod platform {
    use std::ffi::{c_int, c_void};
    use std::{io, mem, ptr};

    use super::TICKS;

    /// The candidates for the interpreter's instruction pointer. It is the handlers' first
    /// argument, so `rdi` is tried first. It moves to another register while a handler calls a
    /// helper.
    #[cfg(target_arch = "x86_64")]
    fn registers(context: &libc::mcontext_t) -> impl Iterator<Item = usize> {
        let general = &context.gregs[..libc::REG_RSP as usize];
        [&general[libc::REG_RDI as usize]].into_iter().chain(general).map(|&value| value as usize)
    }

    #[cfg(target_arch = "aarch64")]
    fn registers(context: &libc::mcontext_t) -> impl Iterator<Item = usize> {
        context.regs.iter().map(|&value| value as usize)
    }

    #[cfg(target_arch = "x86_64")]
    fn program_counter(context: &libc::mcontext_t) -> usize {
        context.gregs[libc::REG_RIP as usize] as usize
    }

    #[cfg(target_arch = "aarch64")]
    fn program_counter(context: &libc::mcontext_t) -> usize {
        context.pc as usize
    }

    extern "C" fn handle(_: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
        // SAFETY: with `SA_SIGINFO`, the system passes the context of the interrupted thread.
        let context = unsafe { &(*context.cast::<libc::ucontext_t>()).uc_mcontext };
        TICKS.tick(program_counter(context), registers(context));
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
            (
                libc::sigaction(libc::SIGPROF, &action, ptr::null_mut()),
                libc::pthread_self() as usize,
            )
        };
        // SAFETY: the target thread is alive, because the `Timer` is dropped on it and joins the
        // thread that makes this call.
        let request_sample = move || _ = unsafe { libc::pthread_kill(thread as _, libc::SIGPROF) };
        if outcome == 0 { Ok(request_sample) } else { Err(io::Error::last_os_error()) }
    }
}

#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod platform {
    pub(super) fn sample_requester() -> std::io::Result<impl Fn() + Send> {
        Ok(|| super::TICKS.tick(0, []))
    }
}
