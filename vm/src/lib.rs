//! The virtual machine: a module and a host go in, effects come out.
//!
//! Nothing here touches a file, a clock or a stream. This crate is a part of the `auph` command,
//! and its items are public only so that the other parts can reach them.

pub mod adic;
pub mod arrows;
pub mod bytecode;
pub mod diagnostic;
pub mod host;
pub mod integers;
pub mod language;
pub mod profile;
pub mod source;
#[allow(unsafe_code)]
pub mod tree;

#[allow(unsafe_code)]
mod interpreter;
#[cfg(native)]
#[allow(unsafe_code)]
mod native;
mod streams;

pub use interpreter::{Store, play, profile, run};
