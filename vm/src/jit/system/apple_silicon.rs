//! Executable memory on macOS for AArch64.
//!
//! Its pages must be mapped with `MAP_JIT`. Each thread then sees them as either writable or
//! executable, and starts with the latter.

use std::ffi::c_void;
use std::{ptr, slice};

use libc::{MAP_ANON, MAP_FAILED, MAP_JIT, MAP_PRIVATE, PROT_EXEC, PROT_READ, PROT_WRITE};

unsafe extern "C" {
    fn sys_icache_invalidate(start: *mut c_void, length: usize);
}

pub(in crate::jit) struct CodePages {
    start: *mut c_void,
    length: usize,
}

// SAFETY: it owns its mapping, which is never written again.
unsafe impl Send for CodePages {}

impl CodePages {
    /// `None` if the system forbids executable memory, or has no more.
    pub(in crate::jit) fn new(code: &[u8]) -> Option<Self> {
        let (length, protection) = (code.len(), PROT_READ | PROT_WRITE | PROT_EXEC);
        let flags = MAP_PRIVATE | MAP_ANON | MAP_JIT;
        // SAFETY: a new anonymous mapping overlaps nothing.
        let start = unsafe { libc::mmap(ptr::null_mut(), length, protection, flags, -1, 0) };
        if start == MAP_FAILED {
            return None;
        }
        // SAFETY: the mapping is as long as the code, and this thread runs no machine code while
        // it may write.
        unsafe {
            libc::pthread_jit_write_protect_np(0);
            ptr::copy_nonoverlapping(code.as_ptr(), start.cast(), length);
            libc::pthread_jit_write_protect_np(1);
            sys_icache_invalidate(start, length);
        }
        Some(Self { start, length })
    }

    pub(in crate::jit) fn code(&self) -> &[u8] {
        // SAFETY: the mapping is readable, and lives as long as `self`.
        unsafe { slice::from_raw_parts(self.start.cast(), self.length) }
    }
}

impl Drop for CodePages {
    fn drop(&mut self) {
        // SAFETY: the mapping is this value's own.
        unsafe { libc::munmap(self.start, self.length) };
    }
}
