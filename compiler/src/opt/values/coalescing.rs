//! Live ranges, and the coalescing of SSA values whose ranges do not interfere.

use std::collections::BTreeMap;
use std::mem;

use auph_vm::bytecode::{Access, Register};
use hashbrown::HashMap;

use crate::ir::{BlockId, LivenessBuilder, SsaFunction};

/// Disjoint half-open intervals of program points, as a map from start to end.
///
/// A point is a block's phis, one of its statements, or its terminator. A value is live from the
/// point that defines it until just before its last use.
type LiveRange = BTreeMap<u32, u32>;

/// Classes of values that can share a register, as a union-find forest.
pub(super) struct CongruenceClasses {
    leaders: Vec<Register>,
    /// For each leader, the live range of its whole class.
    ranges: Vec<LiveRange>,
    /// For each block, the point of its terminator.
    ends: Vec<u32>,
}

impl CongruenceClasses {
    /// A class of its own for each register that `is_tracked`; `None` if liveness analysis exceeds
    /// its budget.
    pub(super) fn of(ssa: &SsaFunction, is_tracked: &[bool]) -> Option<Self> {
        let live_out = collect_accesses(ssa, is_tracked).live_out(&ssa.function)?;
        let mut ranges = vec![LiveRange::new(); is_tracked.len()];
        let (mut ends, mut start) = (Vec::new(), 0);
        for (id, live) in ssa.function.block_ids().zip(live_out) {
            let block = &ssa.function[id];
            let end = start + block.statements.len() as u32 + 1;
            let mut open: HashMap<_, _> = live.into_iter().map(|live| (live, end + 1)).collect();
            let read = |open: &mut HashMap<_, _>, register: Register, point| {
                if is_tracked[register.index()] {
                    open.entry(register).or_insert(point);
                }
            };
            block.terminator.reads(|register| read(&mut open, register, end));
            for (point, statement) in (start + 1..end).zip(&block.statements).rev() {
                if let Some(to) = statement.written().filter(|to| is_tracked[to.index()]) {
                    ranges[to.index()].insert(point, open.remove(&to).unwrap_or(point + 1));
                }
                statement.reads(|register| read(&mut open, register, point));
            }
            ssa.phis[id.index()].iter().for_each(|phi| read(&mut open, phi.to, start + 1));
            for (register, until) in open {
                ranges[register.index()].insert(start, until);
            }
            ends.push(end);
            start = end + 1;
        }
        Some(Self { leaders: (0..is_tracked.len() as u32).map(Register).collect(), ranges, ends })
    }

    pub(super) fn leader(&self, mut register: Register) -> Register {
        while self.leaders[register.index()] != register {
            register = self.leaders[register.index()];
        }
        register
    }

    /// Merges the classes of two values, unless they interfere.
    pub(super) fn coalesce(&mut self, first: Register, second: Register) {
        let mut pair = [first, second].map(|register| self.leader(register));
        pair.sort_by_key(|leader| self.ranges[leader.index()].len());
        let [small, large] = pair;
        let mut intervals = self.ranges[small.index()].iter();
        if small != large && !intervals.any(|(&start, &end)| self.overlaps(large, start, end)) {
            let moved = mem::take(&mut self.ranges[small.index()]);
            self.ranges[large.index()].extend(moved);
            self.leaders[small.index()] = large;
        }
    }

    /// Whether a block's test, or anything after it, may read the class's register.
    pub(super) fn is_live_at_terminator(&self, leader: Register, block: BlockId) -> bool {
        let end = self.ends[block.index()];
        self.overlaps(leader, end - 1, end + 1)
    }

    fn overlaps(&self, leader: Register, start: u32, end: u32) -> bool {
        let latest = self.ranges[leader.index()].range(..end).next_back();
        latest.is_some_and(|(_, &until)| until > start)
    }
}

fn collect_accesses(ssa: &SsaFunction, is_tracked: &[bool]) -> LivenessBuilder {
    let mut liveness = LivenessBuilder::new(&ssa.function);
    for (id, phis) in ssa.function.block_ids().zip(&ssa.phis) {
        for phi in phis {
            liveness.add_access(phi.to, Access::Write, id);
            for &(from, input) in phi.inputs.iter().filter(|(_, input)| is_tracked[input.index()]) {
                liveness.add_use_at_end(input, from);
            }
        }
        ssa.function[id].accesses(|register, access| {
            if is_tracked[register.index()] {
                liveness.add_access(register, access, id);
            }
        });
    }
    liveness
}
