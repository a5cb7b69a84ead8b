//! The interpreter.
//!
//! Bytecode is not run as it stands. It is first decoded to *threaded code*, in which each
//! instruction is the address of its handler, followed by its operands:
//!
//! 1. `cell_types` finds the cell type at each instruction, so handlers need not look.
//! 2. `select` gathers neighbouring instructions into groups, and composes a handler for each from
//!    `parts`.
//! 3. `program` lays the results out.
//!
//! `dispatch` then runs handlers until one needs the host, a collection, more memory or more
//! fuel. `driver` sees to it, and starts them again.

mod bounds;
mod cell_types;
mod cells;
mod cpu;
mod dispatch;
mod driver;
mod edge;
mod faults;
#[cfg(native)]
mod gates;
mod gauges;
mod liveness;
mod memory;
mod parts;
mod program;
mod roots;
mod select;
mod stack;
mod trace;
mod transput;

pub use driver::{play, profile};
pub use memory::{Store, run};

/// What the native engine must agree on with this one.
#[cfg(native)]
pub(crate) mod shared {
    pub(crate) use super::cpu::Machine;
    pub(crate) use super::gates::{DEPARTED, Entrance, Reason, Routine, Stop};
    pub(crate) use super::liveness::Liveness;
    pub(crate) use super::parts::scan::{PROBED_CELLS, TAIL_WORDS};
    pub(crate) use super::parts::vector_scan::Sweeper;
    pub(crate) use super::program::{Offset, Program};
    pub(crate) use super::stack::{Link, words_cleared};
}
