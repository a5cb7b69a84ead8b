//! Takes the time samples of a profiled run, and counts what the driver does for it.

use std::collections::BTreeMap;
use std::iter;
use std::time::Duration;

use hashbrown::HashMap;

use super::Driver;
use crate::bytecode::{FunctionId, Instruction, Op};
use crate::machine::{CodeOffset, Exit, Location};
use crate::profile::{Activity, Tick};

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
    /// By the return addresses, innermost first, the instruction and the activity.
    pub(super) samples: HashMap<(Vec<CodeOffset>, Location, Activity), Duration>,
    tick_count: usize,
    /// The branches that were taken on their slow path, where no edge counts them.
    pub(super) taken: BTreeMap<Location, u64>,
    pub(super) farthest_cell: usize,
}

impl<'a> Sampler<'a> {
    pub(super) fn new(clock: &'a dyn Fn() -> Duration) -> Self {
        let (samples, taken) = Default::default();
        let start = clock();
        Self {
            clock,
            start,
            accounted: start,
            next_sample: Duration::ZERO,
            samples,
            tick_count: 0,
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

/// Where the run has stopped for a sample. It stands in for a tick that does not know where it was.
#[derive(Clone, Copy)]
struct Stop {
    handler: CodeOffset,
    /// How many frames lie above the handler's.
    frames_above: usize,
    /// Whether the ticks came while an engine ran, and not the driver.
    is_in_engine: bool,
}

impl Driver<'_> {
    /// For the ticks that came while an engine ran.
    pub(super) fn sample_engines(&mut self) {
        let machine = self.machine();
        let is_at_start = machine.code_map.group(machine.pc).is_some_and(|(_, it)| it.start == 0);
        let (handler, frames_above) = match machine.stack.return_addresses().next() {
            // The checkpoint at a function's start has yielded for a tick that came in its caller.
            Some(return_address) if is_at_start => (CodeOffset(return_address.0 - 1), 1),
            _ if self.exit == Exit::Sample => (self.interpreter.jump_source(), 0),
            _ => (machine.pc, 0),
        };
        self.sample(Stop { handler, frames_above, is_in_engine: true });
        // Machine code may pass the checkpoint that has yielded, and would leave this set.
        let profile = &mut self.machine_mut().profile;
        profile.has_yielded &= profile.ticks.is_due();
    }

    /// For those that came while the driver served an exit of `handler`.
    pub(super) fn sample_driver(&mut self, handler: CodeOffset) {
        self.sample(Stop { handler, frames_above: 0, is_in_engine: false });
    }

    /// Divides all the time since the last sample among the pending ticks.
    fn sample(&mut self, stop: Stop) {
        let ticks = self.machine().profile.ticks.take();
        let Some(mut sampler) = self.sampler.take() else { return };
        let now = (sampler.clock)();
        let count: u32 = ticks.iter().map(|tick| tick.count).sum();
        if now >= sampler.next_sample && count > 0 {
            let time = now.saturating_sub(sampler.accounted) / count;
            let mut stacks = HashMap::new();
            for tick in ticks {
                sampler.tick_count += 1;
                let turn = sampler.tick_count;
                let Some((location, activity, above)) = self.place(tick, stop, turn) else {
                    continue;
                };
                let calls = self.machine().stack.return_addresses().skip(above);
                let calls = stacks.entry(above).or_insert_with(|| fold_recursion(calls));
                *sampler.samples.entry((calls.clone(), location, activity)).or_default() +=
                    time * tick.count;
            }
            sampler.farthest_cell = sampler.farthest_cell.max(self.machine().tape.pointer());
            sampler.accounted = (sampler.clock)();
            sampler.next_sample = now + sampler.accounted.saturating_sub(now) * BACKOFF;
        }
        self.sampler = Some(sampler);
    }

    /// What a tick has interrupted, and how many frames have been pushed since.
    fn place(&self, tick: Tick, stop: Stop, turn: usize) -> Option<(Location, Activity, usize)> {
        let in_machine_code = |location: Location| {
            let activity = match tick.activity {
                Activity::Interpreter => Activity::MachineCode,
                other => other,
            };
            // An epilogue comes after the last checkpoint, so its frame may be gone.
            (location, activity, self.frames_above(location.function).unwrap_or(0))
        };
        #[cfg(jit)]
        if let Some(tiering) = &self.tiering
            && let Some(location) = tiering.jit().locate(tick.program_counter)
        {
            return Some(in_machine_code(location));
        }
        // Only the program's own time is shared. Any other is for the member that has caused it.
        let turn = (tick.activity == Activity::Interpreter && !tick.is_in_helper).then_some(turn);
        let stopped = self.member(stop.handler, turn)?;
        let handler = tick.handler.filter(|_| stop.is_in_engine);
        Some(match handler.and_then(|handler| self.member(CodeOffset(handler), turn)) {
            Some(location) if tick.is_in_helper => in_machine_code(location),
            // A register may hold a stale address, so it must agree with the stop.
            Some(location) if location.function == stopped.function => {
                (location, tick.activity, stop.frames_above)
            }
            _ => (stopped, tick.activity, stop.frames_above),
        })
    }

    /// The member of that handler's group whose turn it is to be charged, or else the heaviest.
    pub(super) fn member(&self, handler: CodeOffset, turn: Option<usize>) -> Option<Location> {
        let (function, group) = self.machine().code_map.group(handler)?;
        let instructions = &self.module.code.functions[function.index()].instructions;
        let weight_at = |address: usize| weight(instructions[address]);
        let Some(turn) = turn else {
            return Some(Location::new(function, group.rev().max_by_key(|&it| weight_at(it))?));
        };
        let shares: Vec<_> = group.flat_map(|it| iter::repeat_n(it, weight_at(it))).collect();
        // A prime stride spreads the turns evenly from the start.
        Some(Location::new(function, shares[turn * 7919 % shares.len()]))
    }

    /// How many frames lie above the innermost one of that function.
    fn frames_above(&self, function: FunctionId) -> Option<usize> {
        let machine = self.machine();
        let callers = machine.stack.return_addresses().map(|it| CodeOffset(it.0 - 1));
        let is_its = |offset| machine.code_map.group(offset).is_some_and(|it| it.0 == function);
        iter::once(machine.pc).chain(callers).position(is_its)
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
