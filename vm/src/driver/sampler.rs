//! Takes the time samples of a profiled run, and counts what the driver does for it.

use std::collections::BTreeMap;
use std::iter;
use std::time::Duration;

use hashbrown::HashMap;

use super::Driver;
use crate::adic::NumberCosts;
use crate::bytecode::{Instruction, Op};
use crate::machine::{CodeOffset, Exit, Location};

/// A longer stack, even with its recursion folded, keeps half as many calls at each end.
const MAX_CALLS: usize = 256;

/// The time between samples is at least this many times what the last one cost.
const BACKOFF: u32 = 30;

pub(super) struct Sampler<'a> {
    clock: &'a dyn Fn() -> Duration,
    start: Duration,
    /// The time up to which the samples account.
    accounted: Duration,
    next_sample: Duration,
    /// By the return addresses, innermost first, and the instruction.
    pub(super) samples: HashMap<(Vec<CodeOffset>, Location), Duration>,
    sample_count: usize,
    pub(super) number_costs: BTreeMap<Location, NumberCosts>,
    /// The branches that were taken on their slow path, where no edge counts them.
    pub(super) taken: BTreeMap<Location, u64>,
    pub(super) farthest_cell: usize,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(clock: &'a dyn Fn() -> Duration) -> Self {
        let (samples, number_costs, taken) = Default::default();
        let start = clock();
        Self {
            clock,
            start,
            accounted: start,
            next_sample: Duration::ZERO,
            samples,
            sample_count: 0,
            number_costs,
            taken,
            farthest_cell: 0,
        }
    }

    pub(super) fn elapsed(&self) -> Duration {
        (self.clock)().saturating_sub(self.start)
    }

    pub(super) fn note_taken(&mut self, branch: Location) {
        *self.taken.entry(branch).or_default() += 1;
    }

    pub(super) fn note_costs(&mut self, at: Location, before: NumberCosts, after: NumberCosts) {
        if before != after {
            let total = self.number_costs.entry(at).or_default();
            total.work += after.work - before.work;
            total.digits += after.digits - before.digits;
        }
    }
}

/// A superinstruction's time is divided among its members by these rough weights.
fn weight(instruction: Instruction) -> usize {
    match instruction {
        Instruction::Op(Op::Scan { .. }) => 30,
        Instruction::Op(Op::Update { .. } | Op::UpdateAt { .. } | Op::Adopt { .. }) => 10,
        Instruction::Op(Op::Lookup { .. } | Op::Quotient { .. } | Op::Modulo { .. }) => 6,
        _ => 1,
    }
}

impl Driver<'_> {
    /// For a tick that came while the interpreter ran.
    pub(super) fn sample_interpreter(&mut self) {
        let machine = self.machine();
        let to_offset = |bytes| CodeOffset((bytes / size_of::<u64>()) as u32);
        let interrupted = machine.profile.ticks.take().map(to_offset);
        let is_at_start = machine.code_map.group(machine.pc).is_some_and(|(_, it)| it.start == 0);
        let (handler, skipped_calls) = match machine.stack.return_addresses().next() {
            // The checkpoint at a function's start has yielded for a tick that came in its caller.
            Some(return_address) if is_at_start => (CodeOffset(return_address.0 - 1), 1),
            _ if self.exit == Exit::Sample => (self.interpreter.jump_source(), 0),
            _ => (machine.pc, 0),
        };
        let function = |offset| machine.code_map.group(offset).map(|(function, _)| function);
        let interrupted = interrupted.filter(|&offset| function(offset) == function(handler));
        self.sample(interrupted.unwrap_or(handler), skipped_calls);
    }

    /// For one that came while the driver served an exit of `handler`.
    pub(super) fn sample_driver(&mut self, handler: CodeOffset) {
        self.machine().profile.ticks.take();
        self.sample(handler, 0);
    }

    /// Charges all the time since the last sample to one instruction of that handler's group.
    fn sample(&mut self, handler: CodeOffset, skipped_calls: usize) {
        let machine = self.interpreter.machine();
        let (Some(sampler), Some((function, group))) =
            (&mut self.sampler, machine.code_map.group(handler))
        else {
            return;
        };
        let now = (sampler.clock)();
        if now < sampler.next_sample {
            return;
        }
        let instructions = &self.module.code.functions[function.index()].instructions;
        let shares: Vec<_> = group
            .flat_map(|address| iter::repeat_n(address, weight(instructions[address])))
            .collect();
        // A prime stride spreads the turns evenly from the start.
        let location = Location::new(function, shares[sampler.sample_count * 7919 % shares.len()]);
        sampler.sample_count += 1;

        let calls = fold_recursion(machine.stack.return_addresses().skip(skipped_calls));
        *sampler.samples.entry((calls, location)).or_default() +=
            now.saturating_sub(sampler.accounted);
        sampler.farthest_cell = sampler.farthest_cell.max(machine.tape.pointer());
        sampler.accounted = (sampler.clock)();
        sampler.next_sample = now + sampler.accounted.saturating_sub(now) * BACKOFF;
    }
}

/// Keeps only the outermost occurrence of each call. Both lists are innermost first.
fn fold_recursion(calls: impl Iterator<Item = CodeOffset>) -> Vec<CodeOffset> {
    let (mut depths, mut previous) = (HashMap::new(), None);
    for (depth, call) in calls.enumerate().filter(|&(_, call)| previous.replace(call) != Some(call))
    {
        depths.insert(call, depth);
    }
    let mut calls: Vec<_> = depths.keys().copied().collect();
    calls.sort_unstable_by_key(|call| depths[call]);
    if calls.len() > MAX_CALLS {
        calls.drain(MAX_CALLS / 2..calls.len() - MAX_CALLS / 2);
    }
    calls
}
