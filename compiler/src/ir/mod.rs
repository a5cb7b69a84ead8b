//! The intermediate representation that every language is lowered to.
//!
//! A function is a control-flow graph (CFG) of basic blocks over any number of typed virtual
//! registers. Blocks hold the same operations as bytecode does, each with its source location.
//! [`SsaProgram`] is the same IR in SSA form, with phis. Both print as text and parse from it.
//!
//! Beyond what the checker tests, code must keep two rules:
//!
//! - a register is written before it is read;
//! - a cell is named by an offset only where that cell is sure to exist.
//!
//! In the IR, a tree's branches are immutable values. Code generation adds the `share`
//! instructions that let `update` work in place.

mod block;
mod budget;
mod builder;
mod call_graph;
mod check;
mod dominators;
mod function;
mod liveness;
mod order;
mod parse;
mod pools;
mod print;
mod program;
mod ssa;

pub(crate) use block::{Block, BlockId, Statement, Terminator};
pub(crate) use budget::Budget;
pub(crate) use builder::Builder;
pub(crate) use call_graph::CallGraph;
pub(crate) use check::{CheckError, check, check_ssa};
pub(crate) use dominators::DominatorTree;
pub(crate) use function::Function;
pub(crate) use liveness::LivenessBuilder;
pub use parse::ParseError;
pub use print::Printed;
pub use program::Program;
pub use ssa::SsaProgram;
pub(crate) use ssa::{Phi, SsaFunction};
