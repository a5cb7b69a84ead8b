//! The virtual machine: a module and a host go in, effects come out.
//!
//! Nothing here touches a file, a clock or a stream. This crate is a part of the `auph` command,
//! and its items are public only so that the other parts can reach them.
//!
//! The modules are listed by layer, lowest first. Each imports only from the layers before it,
//! and `tests/suite/imports` checks that.

pub mod allocation;
pub mod dialect;
pub mod language;
pub mod source;

pub mod diagnostic;

// The data that programs work on.
pub mod adic;
pub mod arrows;
pub mod integers;
#[allow(unsafe_code)]
pub mod tree;

pub mod bytecode;

// What a run takes and gives.
pub mod debug;
pub mod host;
pub mod profile;

#[allow(unsafe_code)]
mod machine;

// The two engines.
#[allow(unsafe_code)]
mod interpreter;
#[cfg(jit)]
#[allow(unsafe_code)]
mod jit;

#[allow(unsafe_code)]
mod driver;

pub use driver::debuggee;
pub use driver::{Execution, JitStats, Profiled, Status, Store, play, profile, run};
