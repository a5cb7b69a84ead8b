//! The native engine, which turns hot bytecode into machine code with Cranelift.
//!
//! It has only fast paths. Whatever is rare, slow or an error, machine code *declines*: it stores
//! its state and stops just before that instruction, and the interpreter takes over until the next
//! gate. So errors, limits and collections are the interpreter's own. Only the steps of a scan are
//! counted otherwise.
//!
//! 1. `tiers` hears where the run is, and decides what to compile, remake or give up.
//! 2. `plan` cuts a function into regions of bounded size, and finds their entries.
//! 3. `translate` writes a region in Cranelift's IR, with calls to `helpers` for the host's buffers
//!    and for allocation.
//! 4. `backend` compiles that and maps it, on the thread that `worker` keeps.

mod backend;
mod helpers;
mod job;
mod levels;
mod plan;
mod tiers;
mod translate;
mod worker;

pub(crate) use helpers::RecentLists;
pub(crate) use job::Addresses;
pub(crate) use tiers::{Change, Place, Scene, Tiers};
