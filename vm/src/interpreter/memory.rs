//! What one run can leave for the next.

use std::mem;

use super::driver::Driver;
use super::program::Purpose;
use crate::adic;
use crate::bytecode::{Code, Pools, Type, Verified};
use crate::host::{Host, RunError, Settings};

/// Numbers, and the globals that hold them. A module finds a global as the one before it left it,
/// if both give it the same index and type. Trees are not kept.
#[derive(Default)]
pub struct Store {
    pub(super) numbers: adic::Heap,
    pub(super) globals: Box<[u64]>,
    types: Vec<Type>,
}

impl Store {
    /// Like [`run`](super::run). Whichever way the run ends, the memory can be used again.
    pub fn run(
        &mut self,
        module: &Verified,
        settings: Settings,
        host: &mut dyn Host,
    ) -> Result<(), RunError> {
        self.fit(&module.code.pools);
        Driver::new(&module.code, settings, host, Purpose::Run)?.run_in(self)
    }

    pub(super) fn for_code(code: &Code) -> Self {
        let mut memory = Self::default();
        memory.fit(&code.pools);
        memory
    }

    fn fit(&mut self, pools: &Pools) {
        let old_types = mem::replace(&mut self.types, pools.globals.clone());
        let kept = |(index, kind): (usize, &Type)| match old_types.get(index) {
            Some(old) if old == kind && !kind.is_tree() => self.globals[index],
            _ => 0,
        };
        self.globals = pools.globals.iter().enumerate().map(kept).collect();
        self.numbers.numerals = vec![None; pools.numerals.len()];
    }
}

/// Runs a module to its end. Whichever way it ends, the host has been given all of its output.
pub fn run(module: &Verified, settings: Settings, host: &mut dyn Host) -> Result<(), RunError> {
    Store::default().run(module, settings, host)
}
