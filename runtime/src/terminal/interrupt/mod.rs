//! Ctrl-C. `listen` returns a flag that it sets. If that is set already, the process ends at once.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use self::unix::end_by_interrupt;
#[cfg(unix)]
pub(super) use self::unix::listen;
#[cfg(windows)]
pub use self::windows::end_by_interrupt;
#[cfg(windows)]
pub(super) use self::windows::listen;
