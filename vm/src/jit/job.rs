//! The input of the compiler thread. It shares nothing with the run that the run could free, so a
//! run that ends need not wait for it.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use super::feedback::Feedback;
use super::instrumentation::Counters;
use super::plan::{Plan, RegionId};
use crate::arrows::TapeShape;
use crate::bytecode::{Code, FunctionId, Reach, Type};
use crate::integers::Weights;

/// Identifies a piece of machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct CodeKey {
    pub(crate) function: FunctionId,
    pub(crate) region: RegionId,
    pub(crate) shape: TapeShape,
}

/// How many cells there are on each side of the pointer, at least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Headroom {
    pub(crate) left: i64,
    pub(crate) right: i64,
}

impl Headroom {
    pub(super) fn at_least(self, other: Self) -> Self {
        Self { left: self.left.max(other.left), right: self.right.max(other.right) }
    }
}

impl From<Reach> for Headroom {
    fn from(Reach { left, right }: Reach) -> Self {
        Self { left: left.into(), right: right.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Speculation {
    /// Assumes, behind guards, that the pointer keeps clear of the ends of the tape, that small
    /// numbers stay small round a loop, and that indices are in range. A guard for headroom asks
    /// for `slack` more than it needs, so that the next few can be elided.
    Speculative { slack: Headroom },
    /// Assumes nothing, and includes the bytecode's slow paths.
    Generic,
}

/// The addresses that are compiled into machine code. They must be stable for the whole run.
#[derive(Clone, Copy)]
pub(crate) struct Addresses {
    pub(crate) machine: usize,
    pub(crate) globals: usize,
    pub(crate) weight_tables: usize,
    /// `None` unless the run is profiled.
    pub(crate) counters: Option<Counters>,
}

/// What a region must know of the rest of the code.
pub(super) struct ModuleInfo {
    /// For each function, how many registers it has.
    pub(super) registers: Vec<usize>,
    pub(super) globals: Vec<Type>,
    pub(super) weights: Vec<Weights>,
    pub(super) addresses: Addresses,
}

impl ModuleInfo {
    pub(super) fn of(code: &Code, addresses: Addresses) -> Self {
        Self {
            registers: code.functions.iter().map(|function| function.registers.len()).collect(),
            globals: code.pools.globals.clone(),
            weights: code.pools.weights.clone(),
            addresses,
        }
    }
}

/// For each function, the address of the machine code that starts it on one shape of tape, or zero.
pub(super) type CallTable = Arc<[AtomicUsize]>;

pub(super) struct Job {
    pub(super) key: CodeKey,
    pub(super) speculation: Speculation,
    pub(super) plan: Arc<Plan>,
    pub(super) feedback: Arc<Feedback>,
    /// Whether any fork has met an item that is not narrow.
    pub(super) has_wide_items: bool,
    pub(super) module: Arc<ModuleInfo>,
    pub(super) callees: CallTable,
    pub(super) counters: Option<Counters>,
}
