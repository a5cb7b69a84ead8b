//! The choices that hold for one run.

use std::num::NonZeroUsize;

use crate::adic::Notation;

/// What runs the bytecode. Where machine code cannot be made or run, all mean the interpreter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Starts in the interpreter, and has the JIT compile hot regions on another thread.
    #[default]
    Auto,
    Interpreter,
    /// Compiles every region when the run first reaches it.
    Native,
}

#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub engine: Engine,
    pub max_steps: Option<u64>,
    /// In bytes, for cells, trees, numbers, lists and call frames together.
    pub max_memory: u64,
    /// Decides the sides that a UPL program leaves unwritten.
    pub seed: u64,
    /// How many digits of an Asic stream are compared and printed.
    pub digits: NonZeroUsize,
    pub notation: Notation,
    /// Collects after this many new bytes, in place of the heaps' own policy. For tests.
    pub collect_every: Option<u64>,
    /// Yields after at most this many steps, so that machine code is often left and entered. For tests.
    pub pause_every: Option<u16>,
    /// Compiles generic code from the start, and not only after guard failures. For tests.
    pub no_speculation: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            max_steps: None,
            max_memory: 4 << 30,
            seed: 0,
            digits: NonZeroUsize::new(64).expect("it is not zero"),
            notation: Notation::Macron,
            collect_every: None,
            pause_every: None,
            no_speculation: false,
        }
    }
}
