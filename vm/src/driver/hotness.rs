//! The tiering policy: when to compile a region, when to recompile it with less speculation, and
//! when to give it back to the interpreter.
//!
//! Hotness is sampled, so that interpreted loops pay for no counters. When a slice of fuel runs
//! out, all its steps are charged to the instruction at which it did.

use std::{mem, thread};

use hashbrown::HashMap;

use crate::arrows::{Tape, TapeShape};
use crate::bytecode::{Address, Code, Instruction, Op, Verified};
use crate::host::{Engine, Settings};
use crate::jit::{Addresses, CodeKey, Headroom, Jit, Observed, Speculation, Tier};
use crate::machine::osr::{ExitReason, OsrEntry};
use crate::machine::{CodeOffset, Location, Machine};

/// How many instructions must have been interpreted in a region, for each that it has. Compiling it
/// takes about ten times as long as they did, but on another core.
const COMPILE_THRESHOLD: u64 = 1500;
/// Likewise for planning a function, which runs on the main thread and so must pay for itself.
const PLAN_THRESHOLD: u64 = 5000;
/// The fixed cost of any region or function, in instructions.
const OVERHEAD: u64 = 100;
/// The tape compiler runs on the main thread, and takes about as long as interpreting this many
/// instructions for each that the function has, plus its own fixed cost.
const TAPE_THRESHOLD: u64 = 24;
const TAPE_OVERHEAD: u64 = 4000;
/// With no core to spare for compiling, the threshold is this many times higher.
const SINGLE_CORE_FACTOR: u64 = 128;
/// The most instructions that one step is estimated to take.
const MAX_STEP_LENGTH: usize = 128;
/// Leaving machine code and coming back takes about as long as this many steps.
const EXIT_COST: u32 = 16;
/// After so many slices with frequent guard failures, a region is recompiled.
const MAX_GUARD_FAILURE_SLICES: u32 = 2;
/// After so many slices, on balance, that were mostly side exits, a region is abandoned.
const MAX_UNPROFITABLE_SLICES: u32 = 16;
/// After so many recompilations with new type feedback, a region gets generic code.
const MAX_RESPECIALISATIONS: u32 = 8;
/// In cells.
const MAX_SLACK: i64 = 256;

/// A change to the interpreter's OSR entries.
pub(super) enum Patch {
    Install(OsrEntry),
    Remove(CodeOffset, TapeShape),
}

#[derive(Default)]
struct RegionState {
    /// An estimate of the instructions that have run in it.
    work: u64,
    /// As last requested.
    speculation: Option<Speculation>,
    feedback_version: u32,
    respecialisations: u32,
    is_compiling: bool,
    guard_failure_slices: u32,
    unprofitable_slices: u32,
    entries: Vec<CodeOffset>,
}

pub(super) struct Tiering<'a> {
    code: &'a Code,
    jit: Jit<'a>,
    engine: Engine,
    no_speculation: bool,
    /// Found on first use, because that takes system calls.
    threshold_factor: Option<u64>,
    /// For each function, the work in it before it had a plan.
    unplanned_work: Vec<u64>,
    regions: HashMap<CodeKey, RegionState>,
    patches: Vec<Patch>,
}

impl<'a> Tiering<'a> {
    pub(super) fn new(module: &'a Verified, settings: Settings, addresses: Addresses) -> Self {
        let Settings { engine, no_speculation, max_memory, .. } = settings;
        Self {
            code: &module.code,
            jit: Jit::new(module, addresses, max_memory, engine == Engine::Auto),
            engine,
            no_speculation,
            threshold_factor: None,
            unplanned_work: vec![0; module.code.functions.len()],
            regions: HashMap::new(),
            patches: Vec::new(),
        }
    }

    pub(super) fn jit(&self) -> &Jit<'a> {
        &self.jit
    }

    /// Every location at which machine code could be entered.
    pub(super) fn all_entries(&mut self, machine: &Machine) -> Vec<Location> {
        self.jit.all_entries(&machine.code_map)
    }

    pub(super) fn record_feedback(&mut self, location: Location, observed: Observed) {
        self.jit.record_feedback(location, observed);
    }

    /// Compiles the region at `location`, unless that has been done.
    pub(super) fn demand(&mut self, location: Location, machine: &Machine) {
        self.add_work(location, u64::MAX, machine);
    }

    /// A slice of so many steps has ended at `location`.
    pub(super) fn note_steps(&mut self, location: Location, steps: u32, machine: &Machine) {
        self.add_work(location, steps.into(), machine);
    }

    /// In a slice of so many steps, machine code has exited so often, and once at `location`.
    pub(super) fn note_exits(
        &mut self,
        location: Location,
        reason: ExitReason,
        exits: u32,
        steps: u32,
        machine: &Machine,
    ) {
        if machine.jit.has_wide_items {
            self.jit.record_wide_items();
        }
        let lost_steps = u64::from(exits) * u64::from(EXIT_COST);
        // The exits may stop once the code that they lead to is compiled.
        let successor = match reason {
            ExitReason::LeftRegion => Some(location),
            ExitReason::SlowPath => self.callee_at(location, machine),
            ExitReason::OutOfFuel | ExitReason::GuardFailure | ExitReason::Sample => None,
        };
        let is_pending = successor.is_some_and(|next| self.add_work(next, lost_steps, machine));
        if is_pending || reason == ExitReason::LeftRegion {
            return;
        }
        let Some(key) = self.jit.key(location, machine.tape.shape()) else { return };
        let region = self.regions.entry(key).or_default();
        if region.is_compiling {
            return;
        }
        if reason == ExitReason::GuardFailure && lost_steps * 8 > steps.into() {
            return self.note_misspeculation(key, machine);
        }
        // Giving up a whole function for the sake of one loop would slow all its others.
        if self.jit.tier() == Tier::Tape {
            return;
        }
        region.unprofitable_slices = match lost_steps > u64::from(steps) * 4 {
            true => region.unprofitable_slices + 1,
            false => region.unprofitable_slices.saturating_sub(1),
        };
        if region.unprofitable_slices == MAX_UNPROFITABLE_SLICES {
            self.invalidate(key);
        }
    }

    /// For the code that has been compiled or invalidated since the last call.
    pub(super) fn take_patches(&mut self) -> Vec<Patch> {
        while let Some((key, entries)) = self.jit.take_finished() {
            let region = self.regions.entry(key).or_default();
            region.is_compiling = false;
            region.entries.extend(entries.iter().map(|entry| entry.at));
            self.patches.extend(entries.into_iter().map(Patch::Install));
        }
        mem::take(&mut self.patches)
    }

    /// The start of the function that the group at `location` calls.
    fn callee_at(&self, location: Location, machine: &Machine) -> Option<Location> {
        let (function, group) = machine.code_map.group(machine.code_map.handler(location))?;
        match Location::new(function, group.end - 1).instruction(self.code) {
            Instruction::Op(Op::Call { function }) => Some(Location::new(function, 0)),
            _ => None,
        }
    }

    /// Charges steps to a location. Returns whether its machine code is still to come.
    fn add_work(&mut self, location: Location, steps: u64, machine: &Machine) -> bool {
        let function = location.function;
        let mut work = steps.saturating_mul(step_length(location, self.code));
        if !self.jit.has_plan(function) {
            let so_far = &mut self.unplanned_work[function.index()];
            *so_far = so_far.saturating_add(work);
            let length = self.code.functions[function.index()].instructions.len() as u64;
            let cost = match self.jit.tier() {
                Tier::Tape => TAPE_THRESHOLD * (length + TAPE_OVERHEAD),
                Tier::Cranelift => PLAN_THRESHOLD * (length + OVERHEAD),
            };
            if *so_far < cost {
                return true;
            }
            self.jit.plan(function, &machine.code_map);
            // That work has paid for compiling too.
            if self.jit.tier() == Tier::Tape {
                work = u64::MAX;
            }
        }
        let Some(key) = self.jit.key(location, machine.tape.shape()) else { return false };
        let region = self.regions.entry(key).or_default();
        region.work = region.work.saturating_add(work);
        if region.speculation.is_some() {
            let is_compiling = region.is_compiling;
            // Speculative code leaves out the slow paths, so time spent in them counts against it.
            if self.jit.is_slow(location) {
                self.note_misspeculation(key, machine);
            }
            return is_compiling;
        }
        let (work, length) = (region.work, self.jit.length_of(key) as u64);
        let is_hot = match self.jit.tier() {
            Tier::Tape => work >= TAPE_THRESHOLD * (length + TAPE_OVERHEAD),
            Tier::Cranelift => {
                let hotness = work / COMPILE_THRESHOLD / (length + OVERHEAD);
                hotness >= 1 && hotness >= self.threshold_factor()
            }
        };
        if is_hot {
            self.compile(key, self.first_speculation(&machine.tape), machine);
        }
        true
    }

    /// A pointer that is far from an end of the tape will probably stay some way from it.
    fn first_speculation(&self, tape: &Tape) -> Speculation {
        let slack = |cells: usize| (cells as i64 / 4).min(MAX_SLACK);
        let (left, right) = (slack(tape.pointer()), slack(tape.last() - tape.pointer()));
        match self.jit.tier() {
            _ if self.no_speculation => Speculation::Generic,
            Tier::Tape => Speculation::Speculative { slack: Headroom { left, right } },
            Tier::Cranelift => Speculation::Speculative { slack: Headroom::default() },
        }
    }

    fn threshold_factor(&mut self) -> u64 {
        *self.threshold_factor.get_or_insert_with(|| {
            let has_one_core = || thread::available_parallelism().is_ok_and(|it| it.get() == 1);
            if self.engine == Engine::Auto && has_one_core() { SINGLE_CORE_FACTOR } else { 1 }
        })
    }

    /// Recompiles a region with new type feedback if there is any. Otherwise it deoptimises in two
    /// stages: first without slack, and then as generic code.
    fn note_misspeculation(&mut self, key: CodeKey, machine: &Machine) {
        let region = self.regions.entry(key).or_default();
        region.guard_failure_slices += u32::from(!region.is_compiling);
        if region.guard_failure_slices >= MAX_GUARD_FAILURE_SLICES
            && let Some(Speculation::Speculative { slack }) = region.speculation
        {
            region.guard_failure_slices = 0;
            let has_news = region.feedback_version != self.jit.feedback_version(key.function);
            region.respecialisations += u32::from(has_news);
            let weaker = match slack == Headroom::default() {
                _ if has_news && region.respecialisations <= MAX_RESPECIALISATIONS => {
                    Speculation::Speculative { slack }
                }
                true => Speculation::Generic,
                false => Speculation::Speculative { slack: Headroom::default() },
            };
            self.invalidate(key);
            self.compile(key, weaker, machine);
        }
    }

    fn compile(&mut self, key: CodeKey, speculation: Speculation, machine: &Machine) {
        let is_compiling = self.jit.submit(key, speculation, &machine.code_map);
        let region = self.regions.entry(key).or_default();
        (region.speculation, region.is_compiling) = (Some(speculation), is_compiling);
        region.feedback_version = self.jit.feedback_version(key.function);
    }

    /// Leaves a region to the interpreter again.
    fn invalidate(&mut self, key: CodeKey) {
        let entries = mem::take(&mut self.regions.entry(key).or_default().entries);
        self.jit.unlink(key);
        self.patches.extend(entries.into_iter().map(|at| Patch::Remove(at, key.shape)));
    }
}

/// Roughly how many instructions run from `location` to the next step.
fn step_length(Location { function, address }: Location, code: &Code) -> u64 {
    let ahead = code.functions[function.index()].instructions[address.index()..].iter();
    let goes_on = |&(at, instruction): &(u32, &Instruction)| match *instruction {
        Instruction::Return | Instruction::Op(Op::Call { .. }) => false,
        other => other.target().is_none_or(|target| target > Address(at)),
    };
    1 + (address.0..).zip(ahead).take(MAX_STEP_LENGTH).take_while(goes_on).count() as u64
}
