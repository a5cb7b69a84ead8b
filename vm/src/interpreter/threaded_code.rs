//! A module's code in the form that the interpreter runs.

use super::bounds::BoundsTable;
use super::context::Word;
use crate::integers::WeightTable;
use crate::machine::CountedEdge;

/// What the code is decoded for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    Run,
    /// Every edge counts how often it is taken.
    Profile,
    /// Every launch and dash exits to the driver, which reports it to the host.
    Battle,
    /// Every tally is a place where the run may stop.
    Debug,
}

/// Operands in `words` point into `bounds` and `weight_tables`, so the three live together.
pub(super) struct ThreadedCode {
    pub(super) mode: Mode,
    /// It starts with a stub that calls the entry function and then finishes the run.
    pub(super) words: Vec<Word>,
    pub(super) bounds: BoundsTable,
    /// One for each list of weights in the pool.
    pub(super) weight_tables: Vec<WeightTable>,
    pub(super) counted_edges: Vec<CountedEdge>,
}
