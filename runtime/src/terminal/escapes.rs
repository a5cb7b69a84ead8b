//! Whether standard error can show colours and a progress line.

use std::io::{self, IsTerminal};

pub(crate) fn stderr_takes_escapes() -> bool {
    io::stderr().is_terminal() && enable_escapes()
}

/// A Windows console prints escape sequences as text, unless it is asked to obey them.
#[cfg(windows)]
fn enable_escapes() -> bool {
    use std::os::windows::io::AsRawHandle;

    use windows_sys::Win32::System::Console::{
        ENABLE_VIRTUAL_TERMINAL_PROCESSING, GetConsoleMode, SetConsoleMode,
    };

    let (handle, mut mode) = (io::stderr().as_raw_handle(), 0);
    // SAFETY: the handle is the process's own, and the calls fail if it is no console's.
    unsafe {
        // A terminal that is no console is MSYS's, which obeys them.
        GetConsoleMode(handle, &mut mode) == 0
            || SetConsoleMode(handle, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) != 0
    }
}

#[cfg(not(windows))]
fn enable_escapes() -> bool {
    true
}
