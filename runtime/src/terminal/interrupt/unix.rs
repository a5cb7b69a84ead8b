//! SIGINT, with the manners that shells expect.

use std::io;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::SIGINT;
use signal_hook::{flag, low_level};

pub(in crate::terminal) fn listen() -> io::Result<Arc<AtomicBool>> {
    let is_interrupted = Arc::new(AtomicBool::new(false));
    // A shell starts its background jobs with the signal ignored, so that Ctrl-C spares them.
    if !is_ignored() {
        flag::register_conditional_default(SIGINT, is_interrupted.clone())?;
        flag::register(SIGINT, is_interrupted.clone())?;
    }
    Ok(is_interrupted)
}

/// Ends the process by the signal itself. A shell stops its loop or script only for that, and
/// reports it as status 130.
pub fn end_by_interrupt() {
    let _ = low_level::emulate_default_handler(SIGINT);
}

fn is_ignored() -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills that in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(SIGINT, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
