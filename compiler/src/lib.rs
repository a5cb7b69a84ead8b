//! The compiler: text goes in, bytecode comes out, and nothing here touches a file.
//!
//! A front end ([`asic`], [`auphics`] or [`upl`]) checks a program and lowers it to the [`ir`]. The
//! optimiser rewrites that, and `codegen` turns it into bytecode. This crate is a part of the `auph`
//! command, and its items are public only so that the other parts can reach them.

pub mod asic;
pub mod auphics;
pub mod ir;
pub mod upl;

mod calls;
mod checked;
mod codegen;
mod ledger;
mod look_alikes;
mod mistake;
mod nesting;
mod opt;
mod quoting;

pub use checked::{Analysis, Checked, verified};
use codegen::generate;

/// How hard the compiler works. The results of a program are the same either way.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Optimization {
    None,
    Full,
}
