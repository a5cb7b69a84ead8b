//! The choices that hold for one run.

use std::num::NonZeroUsize;
use std::time::Duration;

use auph_vm::adic;
use auph_vm::host::{self, Settings};

/// Each is as the command's option of that name, and has the same default. Only the seed differs:
/// it is 0, and not random.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) settings: Settings,
    pub(super) timeout: Option<Duration>,
}

/// What runs the bytecode. Where machine code cannot be had, all mean the interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The interpreter at first, and machine code for what turns out to be hot.
    Auto,
    /// The interpreter alone.
    Interpreter,
    /// Machine code from the start.
    Native,
}

/// How Asic writes and reads numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Notation {
    /// Base 5, with repeating digits overlined.
    Macron,
    /// Base 5, with a quote after the repeating digits.
    Quote,
    /// Base 10, with fractions.
    Decimal,
}

impl Options {
    /// Stops after this many loop passes, calls and branches of forks.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.settings.max_steps = Some(steps);
        self
    }

    /// Stops a run after this long.
    pub fn timeout(mut self, time: Duration) -> Self {
        self.timeout = Some(time);
        self
    }

    /// Stops if cells, trees, numbers, lists and call frames need more than this.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.settings.max_memory = bytes;
        self
    }

    /// Decides the sides that a UPL program leaves unwritten.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// How many digits of an Asic stream are printed and compared.
    pub fn digits(mut self, digits: NonZeroUsize) -> Self {
        self.settings.digits = digits;
        self
    }

    /// How Asic writes and reads numbers.
    pub fn notation(mut self, notation: Notation) -> Self {
        self.settings.notation = match notation {
            Notation::Macron => adic::Notation::Macron,
            Notation::Quote => adic::Notation::Quote,
            Notation::Decimal => adic::Notation::Decimal,
        };
        self
    }

    /// What runs the bytecode.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.settings.engine = match engine {
            Engine::Auto => host::Engine::Auto,
            Engine::Interpreter => host::Engine::Interpreter,
            Engine::Native => host::Engine::Native,
        };
        self
    }
}
