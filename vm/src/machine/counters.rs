//! What an engine counts in a profiled run.

use std::hint::cold_path;
use std::sync::Arc;

#[cfg(jit)]
use hashbrown::HashMap;

use super::location::{CodeOffset, Location};
#[cfg(jit)]
use super::osr::ExitSite;
use crate::profile::{Costs, Ticks};

#[derive(Default)]
pub(crate) struct ProfileCounters {
    /// How often each edge was taken, with a slot for each word of the threaded code.
    pub(crate) edges: Vec<u64>,
    /// Likewise for machine code, with a slot for each instruction of the module.
    pub(crate) taken: Vec<u64>,
    /// For each word of the threaded code, what the group that starts there has cost. It is empty
    /// if the language has no heap.
    pub(crate) costs: Vec<Costs>,
    /// How often machine code has resumed the interpreter at each site. `None` in other runs.
    #[cfg(jit)]
    pub(crate) side_exits: Option<HashMap<ExitSite, u64>>,
    /// For the tallies that cannot be derived from the edges.
    pub(crate) tallies: Vec<WideCounter>,
    /// The address of the cell that the latest scan started from.
    pub(crate) scan_start: usize,
    /// Whether the latest checkpoint yielded. It then proceeds, however fast the ticks come.
    pub(crate) has_yielded: bool,
    pub(crate) ticks: Arc<Ticks>,
}

#[cfg(jit)]
impl ProfileCounters {
    #[inline(always)]
    pub(crate) fn count_side_exit(&mut self, site: ExitSite) {
        #[cold]
        fn count(exits: &mut HashMap<ExitSite, u64>, site: ExitSite) {
            *exits.entry(site).or_default() += 1;
        }
        self.side_exits.iter_mut().for_each(|exits| count(exits, site));
    }
}

/// A 128-bit count in several fields, so that the usual addition is of one word.
#[derive(Clone, Copy, Default)]
pub(crate) struct WideCounter {
    pub(crate) low: u64,
    /// How often `low` has wrapped.
    pub(crate) carries: u64,
    rest: u128,
}

impl WideCounter {
    #[inline(always)]
    pub(crate) fn add(&mut self, count: u64) {
        let has_carry;
        (self.low, has_carry) = self.low.overflowing_add(count);
        if has_carry {
            cold_path();
            self.carries += 1;
        }
    }

    #[inline(always)]
    pub(crate) fn add_wide(&mut self, count: u128) {
        self.rest = self.rest.saturating_add(count);
    }

    pub(crate) fn total(self) -> u128 {
        self.rest.saturating_add(u128::from(self.carries) << u64::BITS | u128::from(self.low))
    }
}

/// A handler has at most one edge of each kind.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum EdgeKind {
    /// The jump or branch that ends the group.
    Terminator,
    /// A `within` guard before that.
    Guard,
}

#[derive(Clone, Copy)]
pub(crate) struct CountedEdge {
    pub(crate) handler: CodeOffset,
    pub(crate) kind: EdgeKind,
    /// The first instruction of the handler's group.
    pub(crate) group: Location,
}

impl CountedEdge {
    /// Its index in [`ProfileCounters::edges`]. An edge is longer than a word, so none is shared.
    pub(crate) fn slot(&self) -> usize {
        self.handler.index() + self.kind as usize
    }
}
