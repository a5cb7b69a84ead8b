//! Sets up a profiled run, and turns its counters and samples into [`Measurements`].

use std::sync::Arc;
use std::time::Duration;

use super::Driver;
use super::backtrace::frames_at;
use super::costs::adoption_bytes;
use super::execution::{Execution, Status};
use super::sampler::Sampler;
use crate::bytecode::{Code, FunctionId, Instruction, Module, Op, Verified, verify};
use crate::host::{Halt, Host, RunError, Settings};
use crate::interpreter::Mode;
use crate::language::DataModel;
use crate::machine::{CodeOffset, CountedEdge, EdgeKind, Exit, Location, WideCounter};
use crate::profile::flow::FlowCounts;
use crate::profile::prepare::{Preparation, prepare};
use crate::profile::{Frame, Measurements, Sample, Ticks};

/// Runs a module that has tallies. `clock` tells how long the host has not been waiting.
pub fn profile(
    module: &Verified,
    settings: Settings,
    host: &mut dyn Host,
    ticks: Arc<Ticks>,
    clock: &dyn Fn() -> Duration,
) -> (Result<(), RunError>, Measurements) {
    let profiled = Profiled::new(module);
    let mut execution = match profiled.start(settings, host, ticks, clock) {
        Ok(execution) => execution,
        Err(halt) => return (Err(halt.into()), Measurements::default()),
    };
    let ran = loop {
        match execution.advance() {
            Status::Running => {}
            Status::Suspended => break Err(Halt::Suspended.into()),
            Status::Ended(ran) => break ran,
        }
    };
    (ran, profiled.measurements(execution))
}

/// A module with tallies, prepared for a run that its caller drives.
pub struct Profiled<'a> {
    original: &'a Verified,
    prepared: Verified,
    preparation: Preparation,
}

impl<'a> Profiled<'a> {
    pub fn new(original: &'a Verified) -> Self {
        let mut prepared = Module::clone(original);
        let preparation = prepare(&mut prepared.code);
        let prepared = verify(prepared).expect("preparing keeps code valid");
        Self { original, prepared, preparation }
    }

    /// The arguments are those of [`profile`].
    pub fn start<'run>(
        &'run self,
        settings: Settings,
        host: &'run mut dyn Host,
        ticks: Arc<Ticks>,
        clock: &'run dyn Fn() -> Duration,
    ) -> Result<Execution<'run>, Halt> {
        let mut driver = Driver::new(&self.prepared, settings, host, Mode::Profile)?;
        // Ticks from before this run are not its own.
        ticks.take();
        ticks.watch(driver.interpreter.code_addresses());
        let counters = &mut driver.machine_mut().profile;
        let functions = self.prepared.code.functions.iter();
        counters.taken = vec![0; functions.map(|function| function.instructions.len()).sum()];
        if self.original.language.info().data_model != DataModel::Tape {
            counters.costs = bytemuck::zeroed_vec(counters.edges.len());
        }
        #[cfg(jit)]
        {
            counters.side_exits = Some(Default::default());
        }
        counters.tallies = vec![WideCounter::default(); self.preparation.counters.len()];
        counters.ticks = ticks;
        driver.sampler = Some(Sampler::new(clock));
        Ok(Execution::start(driver))
    }

    /// Of a run that [`Self::start`] gave and that has ended.
    pub fn measurements(&self, Execution { driver, store, .. }: Execution<'_>) -> Measurements {
        let measurements = driver.measurements(&self.original.code, &self.preparation);
        Measurements { symbols: store.symbols, ..measurements }
    }
}

impl Driver<'_> {
    fn measurements(&self, original: &Code, preparation: &Preparation) -> Measurements {
        let (sampler, machine) = (self.sampler.as_ref().expect("it was profiled"), self.machine());
        let samples = sampler.samples.iter().map(|(&(ref calls, location, activity), &time)| {
            Sample { stack: self.source_frames(calls, location), activity, time }
        });
        let mut measurements = Measurements {
            work: sampler.elapsed(),
            samples: samples.collect(),
            costs: self.metered_costs().collect(),
            #[cfg(jit)]
            side_exits: self.side_exits(),
            tree_costs: machine.trees.costs(),
            cells: machine.tape.last_in_use().max(sampler.farthest_cell) + 1,
            ..Measurements::default()
        };
        let flows = self.flow_counts(original, preparation, sampler);
        let adoption_bytes = adoption_bytes(original);
        for (function, flow) in original.functions.iter().zip(flows).filter(|it| it.1.calls > 0) {
            flow.count(function, adoption_bytes, &mut measurements);
        }
        for (tallies, &count) in preparation.counters.iter().zip(&machine.profile.tallies) {
            for &tally in tallies {
                let total = measurements.tallies.entry(tally).or_default();
                *total = total.saturating_add(count.total());
            }
        }
        measurements
    }

    /// Outermost first.
    fn source_frames(&self, return_addresses: &[CodeOffset], running: Location) -> Vec<Frame> {
        let calls = return_addresses.iter().filter_map(|&it| self.machine().code_map.call_site(it));
        let frames =
            [running].into_iter().chain(calls).flat_map(|at| frames_at(&self.module.code, at));
        let mut stack: Vec<_> =
            frames.map(|(function, span)| Frame { function: function.into(), span }).collect();
        stack.reverse();
        stack
    }

    /// For each function of the original code.
    fn flow_counts(
        &self,
        original: &Code,
        preparation: &Preparation,
        sampler: &Sampler<'_>,
    ) -> Vec<FlowCounts> {
        let machine = self.machine();
        let source = |Location { function, address }| {
            preparation.next_source(function.index(), address.index()).index()
        };
        let mut flows: Vec<_> = original.functions.iter().map(FlowCounts::zero).collect();
        let on_slow_paths = sampler.taken.iter().map(|(&branch, &count)| (branch, count));
        for (branch, count) in self.taken_edges().chain(self.taken_natively()).chain(on_slow_paths)
        {
            flows[branch.function.index()].taken[source(branch)] += count;
        }
        for (flow, function) in flows.iter_mut().zip(&self.module.code.functions) {
            if let Instruction::Op(Op::Tally { tally }) = function.instructions[0] {
                flow.calls = machine.profile.tallies[tally.0 as usize].total() as u64;
            }
        }

        let running = match self.exit {
            Exit::Trap | Exit::StackFull | Exit::EndlessScan | Exit::LeftTape => {
                self.faulting_instruction()
            }
            _ => machine.code_map.group_start(machine.pc),
        };
        let calls =
            machine.stack.return_addresses().filter_map(|it| machine.code_map.call_site(it));
        // A call that has not passed its checkpoint has not been counted either.
        for location in calls.chain(running).filter(|location| location.address.index() > 0) {
            flows[location.function.index()].unfinished[source(location)] += 1;
        }
        flows
    }

    /// Each jump or branch that machine code has taken, and how often.
    fn taken_natively(&self) -> impl Iterator<Item = (Location, u64)> {
        let functions = (0..).map(FunctionId).zip(&self.module.code.functions);
        let locations = functions.flat_map(|(id, function)| {
            (0..function.instructions.len()).map(move |address| Location::new(id, address))
        });
        locations.zip(self.machine().profile.taken.iter().copied()).filter(|&(_, count)| count > 0)
    }

    /// The jump or branch that each counted edge stands for, and how often it was taken.
    fn taken_edges(&self) -> impl Iterator<Item = (Location, u64)> {
        let groups = self.interpreter.counted_edges().chunk_by(|one, next| one.group == next.group);
        groups.flat_map(move |edges| {
            let has_guard = edges.iter().any(|edge| edge.kind == EdgeKind::Guard);
            let counts = &self.machine().profile.edges;
            let taken = edges.iter().filter(|edge| counts[edge.slot()] > 0);
            taken.map(move |edge| (self.branch_of(edge, has_guard), counts[edge.slot()]))
        })
    }

    fn branch_of(&self, edge: &CountedEdge, group_has_guard: bool) -> Location {
        let Location { function, address } = edge.group;
        let instructions = &self.module.code.functions[function.index()].instructions;
        let mut jumps = (address.index()..).filter(|&at| instructions[at].target().is_some());
        let address = jumps.nth(usize::from(group_has_guard && edge.kind == EdgeKind::Terminator));
        Location::new(function, address.expect("each edge has its jump"))
    }
}
