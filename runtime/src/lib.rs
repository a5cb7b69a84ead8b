//! The toolchain's I/O: files, archives, pictures, audio, the console, the battle and reports.
//!
//! Without the `system` feature, what is left works on bytes in memory, and so runs in a browser.
//!
//! This crate is a part of the `auph` command, and its items are public only so that the other
//! parts can reach them.

pub mod audio;
pub mod battle;
pub mod bundle;
pub mod counts;
pub mod pictures;
pub mod report;
pub mod text;

#[cfg(feature = "system")]
pub mod console;
#[cfg(feature = "system")]
pub mod deadline;
#[cfg(feature = "system")]
pub mod files;
#[cfg(feature = "system")]
pub mod framing;
#[cfg(feature = "system")]
pub mod libraries;
#[cfg(feature = "system")]
pub mod profile;
#[cfg(feature = "system")]
pub mod replay;
#[cfg(feature = "system")]
pub mod terminal;
#[cfg(feature = "system")]
mod threads;
