//! Starts the threads that the command cannot do without.

use std::io;
use std::thread::{Builder, JoinHandle};

use auph_vm::allocation;

/// The usual size of a main thread's stack.
pub(crate) const LARGE_STACK_BYTES: usize = 8 << 20;
/// For a thread that only waits, reads or writes.
pub(crate) const SMALL_STACK_BYTES: usize = 256 << 10;

/// A thread is refused when there is no room for its stack, so that counts as exhausted memory.
pub(crate) fn spawn<T: Send + 'static>(
    stack_bytes: usize,
    work: impl FnOnce() -> T + Send + 'static,
) -> io::Result<JoinHandle<T>> {
    Builder::new()
        .stack_size(stack_bytes)
        .spawn(work)
        .inspect_err(|_| allocation::refused_by_system())
}
