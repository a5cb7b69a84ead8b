//! What the JIT needs of the operating system.
//!
//! - `CodePages` holds machine code. No thread can ever both write and run it.
//! - `forbid_access` makes a stack's guard pages, and `call_on_stack` switches to that stack.

#[cfg(all(target_os = "macos", target_arch = "aarch64"))]
mod apple_silicon;
#[cfg(not(all(target_os = "macos", target_arch = "aarch64")))]
mod code_pages;
#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(all(target_os = "macos", target_arch = "aarch64"))]
pub(super) use self::apple_silicon::CodePages;
#[cfg(not(all(target_os = "macos", target_arch = "aarch64")))]
pub(super) use self::code_pages::CodePages;
#[cfg(unix)]
pub(super) use self::unix::{call_on_stack, forbid_access};
#[cfg(windows)]
pub(super) use self::windows::{call_on_stack, forbid_access};

/// Windows commits a thread's stack a page at a time, so a large frame must touch each in turn.
pub(super) const NEEDS_STACK_PROBES: bool = cfg!(windows);
