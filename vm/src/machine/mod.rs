//! The state that both engines work on, and the protocol between them.
//!
//! The interpreter can take over from machine code at the start of any *group*: the one or more
//! bytecode instructions that a single interpreter handler runs. Resume points and return
//! addresses are therefore [`CodeOffset`]s of handlers, and [`CodeMap`] maps them to bytecode.

#[cfg(jit)]
pub(crate) mod abi;
mod counters;
mod environment;
mod exit;
mod io;
mod liveness;
mod location;
mod metering;
mod numbers;
#[cfg(jit)]
pub(crate) mod osr;
pub(crate) mod scan;
pub(crate) mod stack;
mod state;
mod stops;
#[cfg(vector_search)]
pub(crate) mod vector_search;

pub(crate) use counters::{CountedEdge, EdgeKind, WideCounter};
pub(crate) use environment::NumberEnvironment;
pub(crate) use exit::Exit;
pub(crate) use io::IoState;
pub(crate) use liveness::Liveness;
pub(crate) use location::{CodeMap, CodeOffset, Location};
pub(crate) use numbers::NumberCall;
pub(crate) use state::Machine;
pub(crate) use stops::{BlockCounter, Zone};
