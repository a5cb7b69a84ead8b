//! What the compiling thread is given. It shares nothing with the run that the run could free, so
//! a run that ends need not wait for it.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;

use super::plan::{Plan, RegionId};
use crate::arrows::Shape;
use crate::bytecode::{Code, FunctionId, Reach, Type};
use crate::integers::Weights;

/// Which machine code is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Key {
    pub(super) function: FunctionId,
    pub(super) region: RegionId,
    pub(super) shape: Shape,
}

/// How many cells there are on each side of the pointer, at least.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Room {
    pub(super) left: i64,
    pub(super) right: i64,
}

impl Room {
    pub(super) fn at_least(self, other: Self) -> Self {
        Self { left: self.left.max(other.left), right: self.right.max(other.right) }
    }
}

impl From<Reach> for Room {
    fn from(Reach { left, right }: Reach) -> Self {
        Self { left: left.into(), right: right.into() }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Manner {
    /// Relies on the pointer's keeping clear of the ends of the tape, on small numbers' staying
    /// small round a loop, and on indices' being in range. A check for room asks for `slack` more
    /// than it needs, so that the next few can be left out.
    Bold { slack: Room },
    /// Relies on nothing, and has the slow paths too.
    Careful,
}

/// Where the run keeps these. They stay there for as long as it lasts.
#[derive(Clone, Copy)]
pub(crate) struct Addresses {
    pub(crate) machine: usize,
    pub(crate) globals: usize,
    pub(crate) scales: usize,
}

/// What a region must know of the rest of the code.
pub(super) struct Surroundings {
    /// For each function, how many registers it has.
    pub(super) registers: Vec<usize>,
    pub(super) globals: Vec<Type>,
    pub(super) weights: Vec<Weights>,
    /// Whether the pointer ever leaves the first cell.
    pub(super) has_moves: bool,
    pub(super) has_cells: bool,
    pub(super) addresses: Addresses,
}

impl Surroundings {
    pub(super) fn of(code: &Code, addresses: Addresses) -> Self {
        let instructions = code.functions.iter().flat_map(|function| &function.instructions);
        let has_moves = instructions.clone().any(|instruction| instruction.moves_pointer());
        let mut has_cells = has_moves;
        instructions.for_each(|instruction| instruction.cells(|_, _| has_cells = true));
        Self {
            registers: code.functions.iter().map(|function| function.registers.len()).collect(),
            globals: code.pools.globals.clone(),
            weights: code.pools.weights.clone(),
            has_moves,
            has_cells,
            addresses,
        }
    }
}

/// For each function, the address of the routine that starts it on one shape of tape, or zero.
pub(super) type Callees = Arc<[AtomicUsize]>;

pub(super) struct Job {
    pub(super) key: Key,
    pub(super) manner: Manner,
    pub(super) plan: Arc<Plan>,
    pub(super) surroundings: Arc<Surroundings>,
    pub(super) callees: Callees,
}
