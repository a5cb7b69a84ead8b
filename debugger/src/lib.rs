//! The debugger: one core, and two front ends for it.
//!
//! A [`Session`] moves a run forwards and backwards, and `values` describes what it holds when it
//! has stopped. Neither does any I/O. [`terminal`] is `auph debug`, and [`dap`] is `auph dap`.
//!
//! This crate is a part of the `auph` command, and its items are public only so that the other
//! parts can reach them.

pub mod dap;
mod launch;
mod places;
pub mod session;
mod sites;
pub mod terminal;
pub mod values;

pub use launch::Launch;
pub use places::Place;
pub use session::Session;
