//! Sets up the process so that minifb's keyboard works on Linux.

use std::{env, fs};

/// Xlib reads its table of dead keys for the locale. It knows these two, and may not know the user's.
const LOCALES: [&std::ffi::CStr; 2] = [c"en_US.UTF-8", c"C.UTF-8"];

/// Does nothing if the process has started a thread, because that might read the environment.
pub(super) fn prepare() {
    if !fs::read_dir("/proc/self/task").is_ok_and(|threads| threads.count() == 1) {
        return;
    }
    // SAFETY: there is no other thread to read the environment or the locale, and the locales'
    // names are C strings.
    unsafe {
        // minifb crashes if the input method that this names is not running. Xlib's own one
        // composes dead keys, and does not hold back the keys that turn the shield.
        env::set_var("XMODIFIERS", "@im=none");
        // On Wayland itself minifb composes no dead keys, so XWayland is better.
        if has_display() {
            env::remove_var("WAYLAND_DISPLAY");
        }
        LOCALES.iter().any(|name| !libc::setlocale(libc::LC_CTYPE, name.as_ptr()).is_null());
    }
}

/// Whether an X server is named.
pub(super) fn has_display() -> bool {
    env::var_os("DISPLAY").is_some_and(|name| !name.is_empty())
}
