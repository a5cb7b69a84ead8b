//! Partitions a function into regions. Cranelift's time grows steeply with the size of its input,
//! and most of a large function is never hot.

use std::ops::Range;

use super::constants::small_constants;
use super::coverage::is_interpreted;
use super::levels::fixed_levels;
use crate::adic::Small;
use crate::bytecode::{Address, Function, FunctionId, Instruction, Test};
use crate::machine::{CodeOffset, Liveness};
use crate::tree::Levels;

/// In instructions, give or take a group. A region may also have as many groups of slow paths.
const MAX_REGION: usize = 1000;
/// A shorter region is not ended just because a loop has.
const MIN_REGION: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RegionId(u32);

impl RegionId {
    /// The only region of a function that is compiled in one piece.
    pub(super) const WHOLE_FUNCTION: Self = Self(0);
}

/// The starts of groups, in order.
#[derive(Default)]
pub(super) struct Region {
    pub(super) fast: Vec<Address>,
    /// The groups that are reached only when a `within` test fails.
    pub(super) slow: Vec<Address>,
    /// Of the fast groups, in instructions.
    pub(super) length: usize,
}

/// All that the compiling thread needs to know of a function.
pub(super) struct Plan {
    pub(super) instructions: Vec<Instruction>,
    pub(super) registers: usize,
    pub(super) liveness: Liveness,
    /// For each register, the depth of every tree that it can hold, if they are all alike.
    pub(super) levels: Vec<Option<Levels>>,
    pub(super) constants: Vec<Option<Small>>,
    handlers: Vec<CodeOffset>,
    regions: Vec<Region>,
    /// For the start of each group.
    owners: Vec<Option<RegionId>>,
    is_slow: Vec<bool>,
    /// Whether the fast code arrives here from another region, the interpreter or a back edge.
    is_entry: Vec<bool>,
}

impl Plan {
    pub(super) fn new(id: FunctionId, function: &Function, handlers: &[CodeOffset]) -> Self {
        let length = function.instructions.len();
        let liveness = Liveness::of(function, |_| true);
        let mut plan = Self {
            instructions: function.instructions.clone(),
            registers: function.registers.len(),
            levels: fixed_levels(function, &liveness),
            constants: small_constants(function, &liveness),
            liveness,
            handlers: handlers.to_vec(),
            regions: Vec::new(),
            owners: vec![None; length],
            is_slow: vec![true; length],
            is_entry: vec![false; length],
        };
        let fast = plan.find_fast_groups();
        plan.partition(&fast, id == FunctionId::ENTRY);
        plan.find_entries(&fast);
        plan.assign_slow_paths(&fast);
        plan
    }

    /// The instructions that one handler runs. Machine code exits only between such groups.
    pub(super) fn group(&self, start: Address) -> Range<usize> {
        let rest = &self.handlers[start.index()..];
        start.index()..start.index() + rest.iter().take_while(|&&at| at == rest[0]).count()
    }

    pub(super) fn offset(&self, address: Address) -> CodeOffset {
        self.handlers[address.index()]
    }

    pub(super) fn region(&self, id: RegionId) -> &Region {
        &self.regions[id.0 as usize]
    }

    /// In instructions.
    pub(super) fn length_of(&self, id: RegionId) -> usize {
        self.region(id).length
    }

    pub(super) fn owner(&self, start: Address) -> Option<RegionId> {
        self.owners[start.index()]
    }

    pub(super) fn is_slow(&self, start: Address) -> bool {
        self.is_slow[start.index()]
    }

    pub(super) fn is_entry(&self, start: Address) -> bool {
        self.is_entry[start.index()]
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Address> {
        (0..self.instructions.len() as u32).map(Address).filter(|&start| self.is_entry(start))
    }

    /// Where a group can lead, and whether only when a `within` test fails.
    fn successors(&self, start: Address) -> Vec<(Address, bool)> {
        let group = self.group(start);
        let (mut successors, mut has_failed) = (Vec::new(), false);
        for instruction in &self.instructions[group.clone()] {
            match *instruction {
                Instruction::Branch { test: Test::Within { .. }, when, target } => {
                    successors.push((target, has_failed || !when));
                    has_failed |= when;
                }
                other => successors.extend(other.target().map(|target| (target, has_failed))),
            }
        }
        if self.instructions[group.end - 1].falls_through() {
            successors.push((Address(group.end as u32), has_failed));
        }
        successors
    }

    fn fast_successors(&self, start: Address) -> impl Iterator<Item = Address> + use<> {
        self.successors(start).into_iter().filter(|&(_, is_slow)| !is_slow).map(|(next, _)| next)
    }

    fn find_fast_groups(&mut self) -> Vec<Address> {
        let (mut fast, mut worklist) = (Vec::new(), vec![Address(0)]);
        while let Some(start) = worklist.pop() {
            if std::mem::replace(&mut self.is_slow[start.index()], false) {
                fast.push(start);
                worklist.extend(self.fast_successors(start));
            }
        }
        fast.sort_unstable();
        fast
    }

    /// For each address, how many loops a region boundary just before it would split.
    fn loop_depths(&self, fast: &[Address]) -> Vec<i32> {
        let mut changes = vec![0; self.instructions.len() + 1];
        for &start in fast {
            for header in self.fast_successors(start).filter(|&header| header <= start) {
                changes[header.index() + 1] += 1;
                changes[start.index() + 1] -= 1;
            }
        }
        (1..changes.len()).for_each(|address| changes[address] += changes[address - 1]);
        changes
    }

    /// In a function that runs once, crossing between its outermost loops costs nothing.
    fn partition(&mut self, fast: &[Address], runs_once: bool) {
        let depths = self.loop_depths(fast);
        let mut rest = fast;
        while !rest.is_empty() {
            let depth_at = |index: usize| rest.get(index).map_or(0, |start| depths[start.index()]);
            let (mut length, mut best) = (0, (i32::MAX, 0, 0));
            for (taken, &start) in (1..).zip(rest) {
                length += self.group(start).len();
                let depth = depth_at(taken);
                let is_by_loop = depth == 0 && depth_at(taken - 1) + depth_at(taken + 1) > 0;
                let is_free =
                    taken == rest.len() || runs_once && is_by_loop && length >= MIN_REGION;
                if is_free || length >= MAX_REGION / 4 && depth <= best.0 {
                    best = (depth, taken, length);
                }
                if is_free || length >= MAX_REGION {
                    break;
                }
            }
            let (_, taken, length) = best;
            let id = RegionId(self.regions.len() as u32);
            rest[..taken].iter().for_each(|start| self.owners[start.index()] = Some(id));
            self.regions.push(Region { fast: rest[..taken].to_vec(), slow: Vec::new(), length });
            rest = &rest[taken..];
        }
    }

    fn find_entries(&mut self, fast: &[Address]) {
        self.is_entry[0] = true;
        for &start in fast {
            let last = self.instructions[self.group(start).end - 1];
            // There is no entry after a call. Returns from deep recursion come one by one through
            // the interpreter, which finishes a function sooner than it could enter machine code.
            let reenters = is_interpreted(last);
            for next in self.fast_successors(start) {
                self.is_entry[next.index()] |=
                    reenters || next <= start || self.owner(next) != self.owner(start);
            }
        }
    }

    fn assign_slow_paths(&mut self, fast: &[Address]) {
        for &start in fast {
            let id = self.owner(start).expect("all fast code is in a region");
            let mut worklist = self.successors(start);
            while let Some((next, _)) = worklist.pop() {
                let slow = &mut self.regions[id.0 as usize].slow;
                if self.owners[next.index()].is_none() && slow.len() < MAX_REGION {
                    self.owners[next.index()] = Some(id);
                    slow.push(next);
                    worklist.extend(self.successors(next));
                }
            }
        }
        self.regions.iter_mut().for_each(|region| region.slow.sort_unstable());
    }
}
