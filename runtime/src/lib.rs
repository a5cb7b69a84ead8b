//! The toolchain's I/O: files, archives, pictures, audio, the console, the battle and reports.
//!
//! This crate is a part of the `auph` command, and its items are public only so that the other
//! parts can reach them.

pub mod audio;
pub mod battle;
pub mod bundle;
pub mod console;
pub mod deadline;
pub mod files;
pub mod libraries;
pub mod profile;
pub mod replay;
pub mod report;
pub mod terminal;
pub mod text;

mod pictures;
mod threads;
