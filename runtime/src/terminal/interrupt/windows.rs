//! The console's Ctrl-C and Ctrl-Break.
//!
//! The C library's SIGINT will not do. Its default action exits with status 3, which means
//! something else here, and signal-hook's use of it crashes under Wine.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::{io, process};

use windows_sys::Win32::Foundation::{FALSE, TRUE};
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::core::BOOL;

use crate::terminal::INTERRUPTED_STATUS;

static IS_INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// The system calls this on a new thread, and calls no other handler if it returns true.
extern "system" fn handle(event: u32) -> BOOL {
    if !matches!(event, CTRL_C_EVENT | CTRL_BREAK_EVENT) {
        return FALSE;
    }
    if IS_INTERRUPTED.swap(true, Ordering::Relaxed) {
        end_by_interrupt();
    }
    TRUE
}

pub(in crate::terminal) fn listen() -> io::Result<Arc<AtomicBool>> {
    // SAFETY: the handler has the signature asked for, and may run on any thread.
    match unsafe { SetConsoleCtrlHandler(Some(handle), TRUE) } {
        FALSE => Err(io::Error::last_os_error()),
        _ => Ok(IS_INTERRUPTED.clone()),
    }
}

/// Ends the process with status 130.
pub fn end_by_interrupt() {
    process::exit(INTERRUPTED_STATUS.into())
}
