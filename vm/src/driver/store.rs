//! The state that outlives a run, which is how the calculator keeps its variables.

use std::mem;

use super::Driver;
use crate::adic;
use crate::bytecode::{Pools, Type, Verified};
use crate::host::{Host, RunError, Settings};
use crate::interpreter::Mode;
use crate::machine::Machine;
use crate::profile::CodeSymbol;

/// Numbers, and the globals that hold them. A module finds a global as the one before it left it,
/// if both give it the same index and type. Trees are not kept.
#[derive(Default)]
pub struct Store {
    numbers: adic::Heap,
    globals: Vec<u64>,
    types: Vec<Type>,
    jit_stats: JitStats,
    pub(super) symbols: Vec<CodeSymbol>,
}

/// What the JIT did in a run. Tests use it to check that machine code ran.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct JitStats {
    pub compiled_regions: u64,
    /// How often the interpreter entered machine code.
    pub entries: u64,
    /// How often machine code left for a slow path, or because a guard failed.
    pub side_exits: u64,
}

impl JitStats {
    /// Whether this build has a JIT.
    pub const IS_AVAILABLE: bool = cfg!(jit);
}

impl Store {
    /// Like [`run`]. However the run ends, the store can be used again.
    pub fn run(
        &mut self,
        module: &Verified,
        settings: Settings,
        host: &mut dyn Host,
    ) -> Result<(), RunError> {
        Driver::new(module, settings, host, Mode::Run)?.run_to_end(self)
    }

    /// Of the latest run.
    pub fn jit_stats(&self) -> JitStats {
        self.jit_stats
    }

    /// The machine code that the latest run has made.
    pub fn into_symbols(self) -> Vec<CodeSymbol> {
        self.symbols
    }

    pub(super) fn load_into(&mut self, machine: &mut Machine, pools: &Pools) {
        let old_types = mem::replace(&mut self.types, pools.globals.clone());
        let types = old_types.iter().zip(&self.types);
        for ((global, &value), (old, new)) in
            machine.globals.iter_mut().zip(&self.globals).zip(types)
        {
            if old == new && !new.is_tree() {
                *global = value;
            }
        }
        self.numbers.numerals = vec![None; pools.numerals.len()];
        mem::swap(&mut machine.numbers, &mut self.numbers);
    }

    pub(super) fn save_from(&mut self, machine: &mut Machine, jit_stats: JitStats) {
        mem::swap(&mut machine.numbers, &mut self.numbers);
        (self.globals, self.jit_stats) = (machine.globals.to_vec(), jit_stats);
    }
}

/// Runs a module to its end. However it ends, the host has been given all of its output.
pub fn run(module: &Verified, settings: Settings, host: &mut dyn Host) -> Result<(), RunError> {
    Store::default().run(module, settings, host)
}
