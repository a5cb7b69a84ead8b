//! The JIT, which compiles hot regions of bytecode to machine code with Cranelift.
//!
//! Machine code has fast paths and calls to helpers. For what is rare or an error it takes a *side exit*:
//! it stores its state and stops just before that instruction, and the interpreter continues until
//! the next OSR entry. Errors, limits and collections are therefore the same on both engines. Only
//! the steps of a scan are counted differently.
//!
//! 1. `plan` partitions a function into regions of bounded size, and finds their entries.
//! 2. `translate` turns a region into Cranelift's IR, with calls to `helpers`.
//! 3. `backend` compiles and maps that, on the thread that `worker` owns.
//! 4. `code_cache` keeps the results. The driver decides what to compile, and when.

mod backend;
mod call_stack;
mod code_cache;
mod constants;
mod coverage;
mod feedback;
mod helpers;
mod job;
mod levels;
mod number_helpers;
mod plan;
mod translate;
mod worker;

pub(crate) use call_stack::CallStack;
pub(crate) use code_cache::Jit;
pub(crate) use feedback::Observed;
pub(crate) use job::{Addresses, CodeKey, Headroom, Speculation};
