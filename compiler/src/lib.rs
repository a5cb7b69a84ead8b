//! The compiler: source text in, bytecode out, and no I/O.
//!
//! [`analyse`] runs a language's front end, which parses and checks the program. A [`Checked`]
//! program is lowered to the [`ir`], optimised, and turned into bytecode by `codegen`. [`ide`]
//! answers an editor's questions. This crate is a part of the `auph` command, and its items are
//! public only so that the other parts can use them.

pub mod asic;
mod auphics;
mod brainfuck;
pub mod upl;

mod codegen;
mod compile;
mod front_end;
pub mod ide;
pub mod ir;
mod opt;
mod optimization;

pub use compile::{Analysis, Checked, analyse, analyse_dialect, analyse_embedded, verified};
pub use front_end::loader::{LibraryError, Loader, NoLibraries};
pub use opt::{Pass, Snapshot};
pub use optimization::Optimization;
