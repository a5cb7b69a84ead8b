//! The options that set a run's limits, its seed, and how it writes numbers.

use std::num::NonZeroUsize;
use std::time::Duration;

use auph_runtime::deadline::Deadline;
use auph_runtime::report::{self, print_stderr};
use auph_vm::adic;
use auph_vm::bytecode::Module;
use auph_vm::host::Settings;
use clap::{Args, ValueEnum};

use crate::memory::MemoryLimit;
use crate::quantities::{parse_seconds, parse_size};

#[derive(Args)]
pub(crate) struct RunOptions {
    /// Stop after this many loop iterations, calls and branches of forks
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,

    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub(crate) timeout: Option<Duration>,

    /// Stop if the program's data, compiling it or a picture needs more than this
    #[arg(long, value_name = "SIZE", default_value = "4G", value_parser = parse_size)]
    max_memory: u64,

    /// How many digits Asic prints and compares, of a number that does not repeat
    #[arg(long, value_name = "N", default_value_t = Settings::default().digits)]
    digits: NonZeroUsize,

    /// How Asic writes and reads numbers
    #[arg(long, default_value = "macron")]
    notation: Notation,
}

#[derive(Clone, Copy, ValueEnum)]
enum Notation {
    /// Base 5, with a line over the repeating digits
    Macron,
    /// Base 5, with a quote after the repeating digits: 2'3
    Quote,
    /// Base 10, with fractions: 1/2
    Decimal,
}

impl RunOptions {
    pub(crate) fn memory_limit(&self) -> MemoryLimit {
        MemoryLimit(self.max_memory)
    }

    /// Limits the memory for reading and compiling, and starts the timeout, which also applies to
    /// writing messages.
    pub(crate) fn start_limits(&self) -> Deadline {
        self.memory_limit().apply_to_setup();
        let deadline = Deadline::after(self.timeout);
        report::set_deadline(deadline);
        deadline
    }

    pub(crate) fn settings(&self) -> Settings {
        let Self { max_steps, max_memory, digits, .. } = *self;
        let notation = match self.notation {
            Notation::Macron => adic::Notation::Macron,
            Notation::Quote => adic::Notation::Quote,
            Notation::Decimal => adic::Notation::Decimal,
        };
        Settings { max_steps, max_memory, digits, notation, ..Settings::default() }
    }
}

#[derive(Args)]
pub(crate) struct Seed {
    /// Decide the sides that the program leaves unwritten [default: at random]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl Seed {
    /// Sets the seed. A random one is printed if it can affect the result.
    pub(crate) fn apply(&self, settings: Settings, module: &Module) -> Settings {
        let seed = self.seed.unwrap_or_else(|| fastrand::u64(..));
        if module.uses_seed && self.seed.is_none() {
            print_stderr(&format!("Note: some sides are random; --seed {seed} repeats this run\n"));
        }
        Settings { seed, ..settings }
    }
}
