//! A profiled run: its samples, and the reading of its gauges at the end.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use hashbrown::HashMap;

use super::Driver;
use crate::adic::NumberCosts;
use crate::bytecode::{Code, Instruction, Module, Op, Verified, verify};
use crate::host::{Host, RunError, Settings};
use crate::interpreter::Store;
use crate::interpreter::dispatch::Exit;
use crate::interpreter::gauges::{Counter, Way};
use crate::interpreter::program::{Offset, Purpose, Word};
use crate::interpreter::trace::{Place, frames_at};
use crate::profile::flow::Traffic;
use crate::profile::prepare::{Preparation, prepare};
use crate::profile::{Frame, Measurements, Sample, Ticks};

/// A longer stack, even with its recursion folded, keeps half as many calls at each end.
const MOST_CALLS: usize = 256;

/// After a sample, the run goes on for at least this many times as long as that took.
const REST: u32 = 30;

/// Runs a module that has tallies. `clock` tells how long the host has not been waiting.
pub fn profile(
    module: &Verified,
    settings: Settings,
    host: &mut dyn Host,
    ticks: Arc<Ticks>,
    clock: &dyn Fn() -> Duration,
) -> (Result<(), RunError>, Measurements) {
    let mut prepared = Module::clone(module);
    let preparation = prepare(&mut prepared.code);
    let prepared = verify(prepared).expect("preparing keeps code valid");
    let mut driver = match Driver::new(&prepared.code, settings, host, Purpose::Profile) {
        Ok(driver) => driver,
        Err(halt) => return (Err(halt.into()), Measurements::default()),
    };

    let code = driver.program.addresses();
    let gauges = &mut driver.machine.gauges;

    gauges.counters = vec![Counter::default(); preparation.counters.len()];
    ticks.watch(code);
    gauges.ticks = ticks;
    driver.recorder = Some(Recorder::new(clock));

    let ran = driver.run_in(&mut Store::for_code(&prepared.code));
    (ran, driver.measurements(&module.code, &preparation))
}

pub(super) struct Recorder<'a> {
    clock: &'a dyn Fn() -> Duration,
    start: Duration,
    /// The time up to which the samples account, and before which no more are taken.
    accounted: Duration,
    resting_until: Duration,
    /// By the calls that are open, innermost first, and the instruction.
    samples: HashMap<(Vec<Offset>, Place), Duration>,
    taken_samples: usize,
    number_costs: BTreeMap<Place, NumberCosts>,
    /// The branches that the driver has taken itself.
    taken: BTreeMap<Place, u64>,
    farthest_cell: usize,
}

impl<'a> Recorder<'a> {
    fn new(clock: &'a dyn Fn() -> Duration) -> Self {
        let (samples, number_costs, taken) = Default::default();
        let (accounted, resting_until) = (clock(), Duration::ZERO);
        Self {
            clock,
            start: accounted,
            accounted,
            resting_until,
            samples,
            taken_samples: 0,
            number_costs,
            taken,
            farthest_cell: 0,
        }
    }

    pub(super) fn note_taken(&mut self, branch: Place) {
        *self.taken.entry(branch).or_default() += 1;
    }

    pub(super) fn note_costs(&mut self, place: Place, before: NumberCosts, after: NumberCosts) {
        if before != after {
            let total = self.number_costs.entry(place).or_default();
            total.work += after.work - before.work;
            total.digits += after.digits - before.digits;
        }
    }
}

/// A fused handler's time is shared among its members by these rough weights.
fn weight(instruction: Instruction) -> usize {
    match instruction {
        Instruction::Op(Op::Scan { .. }) => 30,
        Instruction::Op(Op::Update { .. } | Op::UpdateAt { .. } | Op::Adopt { .. }) => 10,
        Instruction::Op(Op::Lookup { .. } | Op::Quotient { .. } | Op::Modulo { .. }) => 6,
        _ => 1,
    }
}

impl Driver<'_> {
    /// For a tick that came while the handlers ran.
    pub(super) fn sample_handlers(&mut self) {
        let struck = self
            .machine
            .gauges
            .ticks
            .take()
            .map(|bytes| Offset((bytes / size_of::<Word>()) as u32));
        let (mut here, mut skipped_calls) = (self.ip, 0);
        let is_at_start = self.program.locate(here).is_some_and(|(_, group)| group.start == 0);
        match self.stack.links().next() {
            // The checkpoint at a function's start has stopped for a tick that came before it.
            Some(link) if is_at_start => {
                (here, skipped_calls) = (Offset(link.resume_at().0 - 1), 1)
            }
            _ if self.exit == Exit::Sample => {
                here.0 = here.0.wrapping_sub(self.machine.hop_words as u32)
            }
            _ => {}
        }
        let function = |offset| self.program.locate(offset).map(|(function, _)| function);
        let struck = struck.filter(|&struck| function(struck) == function(here));
        self.sample(struck.unwrap_or(here), skipped_calls);
    }

    /// For one that came while the driver worked for the handler at `here`.
    pub(super) fn sample_driver(&mut self, here: Offset) {
        self.machine.gauges.ticks.take();
        self.sample(here, 0);
    }

    /// Gives all the time since the last sample to one instruction of the handler at `here`.
    fn sample(&mut self, here: Offset, skipped_calls: usize) {
        let (Some(recorder), Some((function, group))) =
            (&mut self.recorder, self.program.locate(here))
        else {
            return;
        };
        let now = (recorder.clock)();
        if now < recorder.resting_until {
            return;
        }
        let instructions = &self.code.functions[function.index()].instructions;
        let shares =
            group.flat_map(|address| std::iter::repeat_n(address, weight(instructions[address])));
        let shares: Vec<_> = shares.collect();
        // A prime stride spreads the turns evenly from the start.
        let place = (function, shares[recorder.taken_samples * 7919 % shares.len()]);
        recorder.taken_samples += 1;

        let calls = self.stack.links().skip(skipped_calls).map(|link| link.resume_at());
        *recorder.samples.entry((folded(calls), place)).or_default() +=
            now.saturating_sub(recorder.accounted);
        recorder.farthest_cell = recorder.farthest_cell.max(self.tape.pointer());
        recorder.accounted = (recorder.clock)();
        recorder.resting_until = now + recorder.accounted.saturating_sub(now) * REST;
    }

    fn measurements(&mut self, original: &Code, preparation: &Preparation) -> Measurements {
        let recorder = self.recorder.take().expect("the run was profiled");
        let mut measurements = Measurements {
            work: (recorder.clock)().saturating_sub(recorder.start),
            samples: recorder
                .samples
                .iter()
                .map(|((calls, place), &time)| Sample { stack: self.stack_of(calls, *place), time })
                .collect(),
            number_costs: recorder
                .number_costs
                .iter()
                .map(|(&(id, address), &costs)| {
                    (self.code.functions[id.index()].origins[address].span, costs)
                })
                .collect(),
            tree_costs: self.machine.heap.costs(),
            cells: self.tape.last_in_use().max(recorder.farthest_cell) + 1,
            ..Measurements::default()
        };
        for (function, traffic) in
            original.functions.iter().zip(self.traffic(original, preparation, &recorder))
        {
            traffic.count(function, &mut measurements);
        }
        for (tallies, &count) in preparation.counters.iter().zip(&self.machine.gauges.counters) {
            for &tally in tallies {
                let total = measurements.tallies.entry(tally).or_default();
                *total = total.saturating_add(count.total());
            }
        }
        measurements
    }

    fn stack_of(&self, calls: &[Offset], place: Place) -> Vec<Frame> {
        let places = [place]
            .into_iter()
            .chain(calls.iter().filter_map(|&resume_at| self.call_before(resume_at)));
        let frames = places.flat_map(|place| frames_at(self.code, place));
        let mut stack: Vec<_> =
            frames.map(|(function, span)| Frame { function: function.into(), span }).collect();
        stack.reverse();
        stack
    }

    fn call_before(&self, resume_at: Offset) -> Option<Place> {
        self.program
            .locate(Offset(resume_at.0 - 1))
            .map(|(function, group)| (function, group.end - 1))
    }

    /// For each function of the original code.
    fn traffic(
        &self,
        original: &Code,
        preparation: &Preparation,
        recorder: &Recorder<'_>,
    ) -> Vec<Traffic> {
        let mut traffic: Vec<_> = original.functions.iter().map(Traffic::none).collect();
        let by_driver = recorder.taken.iter().map(|(&place, &count)| (place, count));
        for ((function, address), count) in self.taken_edges().chain(by_driver) {
            let source = preparation.next_source(function.index(), address);
            traffic[function.index()].taken[source.index()] += count;
        }
        for (traffic, function) in traffic.iter_mut().zip(&self.code.functions) {
            if let Instruction::Op(Op::Tally { tally }) = function.instructions[0] {
                traffic.calls = self.machine.gauges.counters[tally.0 as usize].total() as u64;
            }
        }

        let running = match self.exit {
            Exit::Fault | Exit::StackFull | Exit::Stuck => self.culprit(),
            _ => self.program.locate(self.ip).map(|(function, group)| (function, group.start)),
        };
        let calls = self.stack.links().filter_map(|link| self.call_before(link.resume_at()));
        // A call that has not passed its checkpoint has not been counted either.
        for (function, address) in calls.chain(running).filter(|&(_, address)| address > 0) {
            let source = preparation.next_source(function.index(), address);
            traffic[function.index()].unfinished[source.index()] += 1;
        }
        traffic
    }

    /// The jump that each counted edge stands for, and how often it was taken.
    fn taken_edges(&self) -> impl Iterator<Item = (Place, u64)> {
        self.program.counted().chunk_by(|first, second| first.place == second.place).flat_map(
            move |edges| {
                let (function, start) = edges[0].place;
                let instructions = &self.code.functions[function.index()].instructions;
                let has_guard = edges.iter().any(|edge| edge.way == Way::Guard);
                edges.iter().map(move |edge| {
                    let mut jumps = (start.index()..)
                        .filter(|&address| instructions[address].target().is_some());
                    let address = jumps.nth(usize::from(has_guard && edge.way == Way::Ending));
                    (
                        (function, address.expect("each edge has its jump")),
                        self.machine.gauges.edges[edge.slot()],
                    )
                })
            },
        )
    }
}

/// Innermost first. Each call keeps only its outermost place.
fn folded(calls: impl Iterator<Item = Offset>) -> Vec<Offset> {
    let (mut depths, mut previous) = (HashMap::new(), None);
    for (depth, call) in calls.enumerate().filter(|&(_, call)| previous.replace(call) != Some(call))
    {
        depths.insert(call, depth);
    }
    let mut calls: Vec<_> = depths.keys().copied().collect();
    calls.sort_unstable_by_key(|call| depths[call]);
    if calls.len() > MOST_CALLS {
        calls.drain(MOST_CALLS / 2..calls.len() - MOST_CALLS / 2);
    }
    calls
}
