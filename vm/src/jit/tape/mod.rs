//! The tape compiler: a single-pass back end for modules that work on the tape.
//!
//! Tape bytecode is already close to machine code, and its loops are a few instructions long. What
//! counts is the cost of each iteration's checks and the time before the code exists, and a general
//! optimiser helps with neither. So this compiles a whole function at once, on the running thread.
//!
//! - `coverage` says which modules it is for, and which instructions it leaves to the interpreter.
//! - `flow` finds a function's slow paths, labels and loops.
//! - `facts` is what is known at a point in the code: the headroom, and the cached values.
//! - `emit` translates the instructions, once for all processors.
//! - `masm` is the macro assembler that it writes to. Nothing outside it depends on the processor.
//!
//! # Invariants
//! - The pointer is on the tape whenever a cell is accessed, except in a scan. The tape's margins
//!   cover every cell offset, and a scan's probes.
//! - Cached values are written through, so a side exit has only the pointer and the fuel to store.
//! - A group side-exits before it has had any effect, or else at its scan's search handler.
//! - The fuel may be overdrawn by an unrolled loop or a scan, but no I/O happens while it is.

mod coverage;
mod emit;
mod facts;
mod flow;
mod masm;

use std::ops::Range;

pub(super) use self::coverage::is_tape_code;
pub(super) use self::emit::compile;
pub(super) use self::flow::SlowPaths;
use super::instrumentation::Counters;
use super::job::{CallTable, Speculation};
use crate::arrows::TapeShape;
use crate::bytecode::{Address, Code, Function, Instruction};
use crate::machine::CodeOffset;

/// A function to compile, and what to specialise it for.
pub(super) struct Unit<'a> {
    pub(super) code: &'a Code,
    pub(super) function: &'a Function,
    /// For each instruction. The members of a group share one.
    pub(super) handlers: &'a [CodeOffset],
    pub(super) slow_paths: &'a SlowPaths,
    pub(super) shape: TapeShape,
    pub(super) speculation: Speculation,
    pub(super) callees: &'a CallTable,
    pub(super) counters: Option<Counters>,
}

/// The addresses of each group of instructions that one of the interpreter's handlers runs.
fn groups(handlers: &[CodeOffset]) -> impl Iterator<Item = Range<usize>> {
    handlers.chunk_by(|first, second| first == second).scan(0, |end, group| {
        *end += group.len();
        Some(*end - group.len()..*end)
    })
}

/// Where a function's speculative code could be entered.
pub(super) fn entries(
    instructions: &[Instruction],
    handlers: &[CodeOffset],
    slow_paths: &SlowPaths,
) -> Vec<Address> {
    let labels = flow::Labels::find(instructions, handlers, |at| !slow_paths.contains(at));
    let entries = labels.all().iter().filter(|label| label.is_entry);
    entries.map(|label| Address(label.address as u32)).collect()
}
