//! The JIT, which compiles hot bytecode to machine code.
//!
//! Machine code has fast paths and calls to helpers. For what is rare or an error it takes a *side exit*:
//! it stores its state and stops just before that instruction, and the interpreter continues until
//! the next OSR entry. Errors, limits and collections are therefore the same on both engines. Only
//! the steps of a scan are counted differently.
//!
//! A module that works on the tape goes to `tape`, a single-pass compiler. Any other goes through
//! Cranelift:
//!
//! 1. `plan` partitions a function into regions of bounded size, and finds their entries.
//! 2. `translate` turns a region into Cranelift's IR, with calls to `helpers`.
//! 3. `backend` compiles that, on the thread that `worker` owns.
//!
//! `executable` maps the code of both, and `code_cache` keeps it. The driver decides what to
//! compile, and when. What belongs to one processor is in `arch` and the tape compiler's macro
//! assembler, and what belongs to one operating system is in `system`.

mod arch;
mod backend;
mod call_stack;
mod code_cache;
mod constants;
mod coverage;
mod executable;
mod feedback;
mod helpers;
mod instrumentation;
mod job;
mod levels;
mod number_helpers;
mod pc_map;
mod plan;
mod system;
mod tape;
mod translate;
mod worker;

pub(crate) use call_stack::CallStack;
pub(crate) use code_cache::{Jit, Tier};
pub(crate) use feedback::Observed;
pub(crate) use instrumentation::Counters;
pub(crate) use job::{Addresses, CodeKey, Headroom, Speculation};
