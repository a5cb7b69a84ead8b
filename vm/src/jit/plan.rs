//! Partitions a function into regions. Cranelift's time grows steeply with the size of its input,
//! and most of a large function is never hot.

use std::mem;
use std::ops::Range;

use super::constants::small_constants;
use super::coverage::is_interpreted;
use super::levels::fixed_levels;
use crate::adic::Small;
use crate::bytecode::{Address, Function, FunctionId, Instruction, Register};
use crate::machine::{CodeOffset, Liveness};
use crate::tree::Levels;

/// In instructions, give or take a group.
const MAX_REGION: usize = 1000;
/// A shorter region is not ended just because a loop has.
const MIN_REGION: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct RegionId(u32);

impl RegionId {
    /// The only region of a function that is compiled in one piece.
    pub(super) const WHOLE_FUNCTION: Self = Self(0);
}

pub(super) struct Region {
    /// Their starts, in order.
    pub(super) groups: Vec<Address>,
    /// In instructions.
    length: usize,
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
    /// Whether control arrives here from another region, the interpreter or a back edge.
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
            is_entry: vec![false; length],
        };
        let groups = plan.reachable_groups();
        plan.partition(&groups, id == FunctionId::ENTRY);
        plan.find_entries(&groups);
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

    pub(super) fn is_entry(&self, start: Address) -> bool {
        self.is_entry[start.index()]
    }

    pub(super) fn entries(&self) -> impl Iterator<Item = Address> {
        (0..self.instructions.len() as u32).map(Address).filter(|&start| self.is_entry(start))
    }

    fn successors(&self, start: Address) -> Vec<Address> {
        let group = self.group(start);
        let next = Address(group.end as u32);
        let members = &self.instructions[group];
        let falls_through = members.last().is_some_and(|last| last.falls_through());
        members.iter().filter_map(|it| it.target()).chain(falls_through.then_some(next)).collect()
    }

    fn reachable_groups(&self) -> Vec<Address> {
        let (mut is_reached, mut worklist) =
            (vec![false; self.instructions.len()], vec![Address(0)]);
        while let Some(start) = worklist.pop() {
            if !mem::replace(&mut is_reached[start.index()], true) {
                worklist.extend(self.successors(start));
            }
        }
        (0..is_reached.len() as u32).map(Address).filter(|it| is_reached[it.index()]).collect()
    }

    /// For each address, how many loops a region boundary just before it would split.
    fn loop_depths(&self, groups: &[Address]) -> Vec<i32> {
        let mut changes = vec![0; self.instructions.len() + 1];
        for &start in groups {
            for header in self.successors(start).into_iter().filter(|&header| header <= start) {
                changes[header.index() + 1] += 1;
                changes[start.index() + 1] -= 1;
            }
        }
        (1..changes.len()).for_each(|address| changes[address] += changes[address - 1]);
        changes
    }

    /// In a function that runs once, crossing between its outermost loops costs nothing.
    fn partition(&mut self, groups: &[Address], runs_once: bool) {
        let depths = self.loop_depths(groups);
        let mut rest = groups;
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
            self.regions.push(Region { groups: rest[..taken].to_vec(), length });
            rest = &rest[taken..];
        }
    }

    fn find_entries(&mut self, groups: &[Address]) {
        self.is_entry[0] = true;
        for &start in groups {
            let last = self.instructions[self.group(start).end - 1];
            // There is no entry after a call. Returns from deep recursion come one by one through
            // the interpreter, which finishes a function sooner than it could enter machine code.
            let reenters = is_interpreted(last);
            for next in self.successors(start) {
                self.is_entry[next.index()] |=
                    reenters || next <= start || self.owner(next) != self.owner(start);
            }
        }
    }
}

pub(super) fn is_written_in(body: &[Instruction], register: Register) -> bool {
    let mut is_written = false;
    for instruction in body {
        instruction
            .registers(|other, access, _| is_written |= other == register && access.writes());
    }
    is_written
}
