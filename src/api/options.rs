//! The options of one run.

use std::num::NonZeroUsize;
use std::time::Duration;

use auph_vm::adic;
use auph_vm::host::{self, Settings};

/// Run options. Each has the meaning and default of the command's flag of the same name, except
/// that the seed defaults to 0 and is not random.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(super) settings: Settings,
    pub(super) timeout: Option<Duration>,
}

/// The execution engine. Where the JIT is unavailable, every choice selects the interpreter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Starts in the interpreter, and JIT-compiles hot code.
    Auto,
    /// The interpreter alone.
    Interpreter,
    /// JIT-compiles code from the start.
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
    /// Stops after this many steps: loop iterations, calls and arms of forks.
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

    /// Selects the execution engine.
    pub fn engine(mut self, engine: Engine) -> Self {
        self.settings.engine = match engine {
            Engine::Auto => host::Engine::Auto,
            Engine::Interpreter => host::Engine::Interpreter,
            Engine::Native => host::Engine::Native,
        };
        self
    }
}
