//! Decides which regions to compile, and when to make one again or give it up.
//!
//! The interpreter counts nothing for this. Each time its fuel runs out, the place where that
//! happened is a sample, and stands for all the steps of the slice.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{mem, thread};

use hashbrown::HashMap;

use super::backend::Compiled;
use super::job::{Addresses, Callees, Job, Key, Manner, Room, Surroundings};
use super::plan::Plan;
use super::worker::Worker;
use crate::arrows::{Shape, Tape};
use crate::bytecode::{Address, Code, FunctionId, Instruction, Op};
use crate::host::{Engine, Settings};
use crate::interpreter::shared::{Entrance, Offset, Program, Reason};

/// How many instructions must have been interpreted in a region, for each that it has. Compiling it
/// takes about ten times as long as they did, but on another core.
const WORK_TO_COMPILE: u64 = 1500;
/// Likewise for what any region or function costs, however short, in instructions.
const OVERHEAD: u64 = 100;
/// And for planning a function, which is done on the run's own thread, and so must pay for itself.
const WORK_TO_PLAN: u64 = 5000;
/// The most instructions that one step is taken to stand for.
const LONGEST_STEP: usize = 128;
/// With no core to spare, the run must have lasted this many times longer.
const PATIENCE_ON_ONE_CORE: u64 = 128;
/// Leaving machine code and coming back takes about as long as this many steps.
const STEPS_TO_STOP: u32 = 16;
/// For how many slices, on balance, bold code may be surprised often, and any code be useless.
const MOST_SURPRISES: u32 = 2;
const MOST_FAILURES: u32 = 16;

const MOST_SLACK: i64 = 128;
const MOST_SHAPES: usize = 16;
const MOST_CODE_BYTES: u64 = 256 << 20;

/// The start of a group of instructions.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub(crate) function: FunctionId,
    pub(crate) address: Address,
}

/// The paused run.
pub(crate) struct Scene<'a> {
    pub(crate) code: &'a Code,
    pub(crate) program: &'a Program,
    pub(crate) tape: &'a Tape,
    pub(crate) addresses: Addresses,
}

/// What the driver is to do to a gate.
pub(crate) enum Change {
    Open(Offset, Entrance),
    Close(Offset, Shape),
}

#[derive(Default)]
struct Status {
    work: u64,
    /// As last asked for.
    manner: Option<Manner>,
    is_awaited: bool,
    surprises: u32,
    failures: u32,
    gates: Vec<Offset>,
}

enum Planning {
    /// After so much work in the function.
    Waiting(u64),
    Done(Arc<Plan>),
}

pub(crate) struct Tiers {
    engine: Engine,
    no_speculation: bool,
    /// How many times longer than usual to wait. Finding out takes system calls.
    patience: Option<u64>,
    plans: Vec<Planning>,
    statuses: HashMap<Key, Status>,
    surroundings: Option<Arc<Surroundings>>,
    callees: HashMap<Shape, Callees>,
    worker: Option<Worker>,
    /// Kept to the end of the run, even when no gate leads to it any more.
    code: Vec<Compiled>,
    bytes_left: usize,
    changes: Vec<Change>,
}

impl Tiers {
    pub(crate) fn new(
        code: &Code,
        Settings { engine, no_speculation, max_memory, .. }: Settings,
    ) -> Self {
        Self {
            engine,
            no_speculation,
            patience: None,
            plans: code.functions.iter().map(|_| Planning::Waiting(0)).collect(),
            statuses: HashMap::new(),
            surroundings: None,
            callees: HashMap::new(),
            worker: None,
            code: Vec::new(),
            bytes_left: max_memory.min(MOST_CODE_BYTES) as usize,
            changes: Vec::new(),
        }
    }

    /// Every place where machine code could be entered.
    pub(crate) fn all_entries(&mut self, code: &Code, program: &Program) -> Vec<Offset> {
        let mut entries = Vec::new();
        for function in (0..code.functions.len() as u32).map(FunctionId) {
            let plan = self.plan(function, code, program);
            entries.extend(plan.entries().map(|start| plan.offset(start)));
        }
        entries
    }

    /// Compiles the region at `place` if that has not been done.
    pub(crate) fn demand(&mut self, place: Place, scene: &Scene<'_>) {
        self.heat(place, u64::MAX, scene);
    }

    /// A slice of so many steps has ended at `place`.
    pub(crate) fn note_steps(&mut self, place: Place, steps: u32, scene: &Scene<'_>) {
        self.heat(place, steps.into(), scene);
    }

    /// In a slice of so many steps, machine code has stopped so often, and once at `place`.
    pub(crate) fn note_stops(
        &mut self,
        place: Place,
        reason: Reason,
        stops: u32,
        steps: u32,
        scene: &Scene<'_>,
    ) {
        let lost = u64::from(stops) * u64::from(STEPS_TO_STOP);
        let wanted = match reason {
            Reason::Onward => Some(place),
            Reason::Declined => self.callee_at(place, scene),
            Reason::Pause | Reason::Surprised => None,
        };
        if wanted.is_some_and(|wanted| self.heat(wanted, lost, scene)) || reason == Reason::Onward {
            return;
        }
        let Some(key) = self.key(place, scene) else { return };
        let status = self.statuses.entry(key).or_default();
        if status.is_awaited {
            return;
        }
        if reason == Reason::Surprised && lost * 8 > steps.into() {
            return self.doubt(key, scene);
        }
        status.failures = match lost > u64::from(steps) * 4 {
            true => status.failures + 1,
            false => status.failures.saturating_sub(1),
        };
        if status.failures == MOST_FAILURES {
            self.withdraw(key);
        }
    }

    /// What is to be done about the code that has been made or given up since the last call.
    pub(crate) fn changes(&mut self) -> Vec<Change> {
        while let Some(outcome) = self.worker.as_mut().and_then(Worker::take) {
            match outcome {
                Some(compiled) => self.install(compiled),
                None => self.bytes_left = 0,
            }
        }
        mem::take(&mut self.changes)
    }

    fn plan(&mut self, function: FunctionId, code: &Code, program: &Program) -> Arc<Plan> {
        if let Planning::Done(plan) = &self.plans[function.index()] {
            return plan.clone();
        }
        let layout = program.layout(function);
        let plan = Arc::new(Plan::new(function, &code.functions[function.index()], layout));
        self.plans[function.index()] = Planning::Done(plan.clone());
        plan
    }

    /// `None` if the function has no plan yet, or the place is in no region.
    fn key(&self, Place { function, address }: Place, scene: &Scene<'_>) -> Option<Key> {
        let Planning::Done(plan) = &self.plans[function.index()] else { return None };
        Some(Key { function, region: plan.owner(address)?, shape: scene.tape.shape() })
    }

    /// The start of the function that the group at `place` calls.
    fn callee_at(&mut self, place: Place, scene: &Scene<'_>) -> Option<Place> {
        let plan = self.plan(place.function, scene.code, scene.program);
        match plan.instructions[plan.group(place.address).end - 1] {
            Instruction::Op(Op::Call { function }) => Some(Place { function, address: Address(0) }),
            _ => None,
        }
    }

    /// Counts steps against a place, and says whether its code is yet to come.
    fn heat(&mut self, place: Place, steps: u64, scene: &Scene<'_>) -> bool {
        let work = steps.saturating_mul(step_length(place, scene.code));
        if let Planning::Waiting(so_far) = &mut self.plans[place.function.index()] {
            *so_far = so_far.saturating_add(work);
            let length = scene.code.functions[place.function.index()].instructions.len();
            if *so_far / WORK_TO_PLAN < length as u64 + OVERHEAD {
                return true;
            }
        }
        let plan = self.plan(place.function, scene.code, scene.program);
        let Some(key) = self.key(place, scene) else { return false };
        let status = self.statuses.entry(key).or_default();
        status.work = status.work.saturating_add(work);
        if status.manner.is_some() {
            let is_awaited = status.is_awaited;
            if plan.is_slow(place.address) {
                self.doubt(key, scene);
            }
            return is_awaited;
        }
        let times_cost =
            status.work / WORK_TO_COMPILE / (plan.region(key.region).length as u64 + OVERHEAD);
        if times_cost >= 1 && times_cost >= self.patience() {
            self.order(key, self.first_manner(scene.tape), scene);
        }
        true
    }

    /// A pointer that is far from an end will probably stay some way from it.
    fn first_manner(&self, tape: &Tape) -> Manner {
        let slack = |cells: usize| (cells as i64 / 4).min(MOST_SLACK);
        match tape.pointer() {
            _ if self.no_speculation => Manner::Careful,
            0 => Manner::Bold { slack: Room::default() },
            at => Manner::Bold { slack: Room { left: slack(at), right: slack(tape.last() - at) } },
        }
    }

    fn patience(&mut self) -> u64 {
        *self.patience.get_or_insert_with(|| {
            let is_alone = || thread::available_parallelism().is_ok_and(|cores| cores.get() == 1);
            if self.engine == Engine::Auto && is_alone() { PATIENCE_ON_ONE_CORE } else { 1 }
        })
    }

    /// Notes that a region's boldness has been costly. In time it is made again with less.
    fn doubt(&mut self, key: Key, scene: &Scene<'_>) {
        let status = self.statuses.entry(key).or_default();
        status.surprises += u32::from(!status.is_awaited);
        if let (MOST_SURPRISES.., Some(Manner::Bold { slack })) = (status.surprises, status.manner)
        {
            status.surprises = 0;
            let less_bold = Manner::Bold { slack: Room::default() };
            self.withdraw(key);
            self.order(
                key,
                if slack == Room::default() { Manner::Careful } else { less_bold },
                scene,
            );
        }
    }

    fn order(&mut self, key: Key, manner: Manner, scene: &Scene<'_>) {
        let has_room = self.callees.len() < MOST_SHAPES || self.callees.contains_key(&key.shape);
        let status = self.statuses.entry(key).or_default();
        (status.manner, status.is_awaited) = (Some(manner), has_room && self.bytes_left > 0);
        if !status.is_awaited {
            return;
        }
        let code = scene.code;
        let plan = self.plan(key.function, code, scene.program);
        let surroundings = self
            .surroundings
            .get_or_insert_with(|| Arc::new(Surroundings::of(code, scene.addresses)))
            .clone();
        let no_callees = || code.functions.iter().map(|_| AtomicUsize::new(0)).collect();
        let callees = self.callees.entry(key.shape).or_insert_with(no_callees).clone();
        let start = if self.engine == Engine::Native { Worker::here } else { Worker::away };
        self.worker.get_or_insert_with(start).give(Job {
            key,
            manner,
            plan,
            surroundings,
            callees,
        });
    }

    fn install(&mut self, compiled: Compiled) {
        let (key, routine) = (compiled.key, compiled.routine());
        let status = self.statuses.entry(key).or_default();
        status.is_awaited = false;
        for (entry, &at) in (1..).zip(&compiled.translated.entries) {
            status.gates.push(at);
            self.changes.push(Change::Open(at, Entrance { shape: key.shape, routine, entry }));
        }
        if compiled.translated.is_callable {
            self.set_callee(key, routine as usize);
        }
        self.bytes_left = self.bytes_left.saturating_sub(compiled.bytes());
        self.code.push(compiled);
    }

    /// Leaves a region to the interpreter again.
    fn withdraw(&mut self, key: Key) {
        let gates = mem::take(&mut self.statuses.entry(key).or_default().gates);
        if let Planning::Done(plan) = &self.plans[key.function.index()]
            && gates.contains(&plan.offset(Address(0)))
        {
            self.set_callee(key, 0);
        }
        self.changes.extend(gates.into_iter().map(|at| Change::Close(at, key.shape)));
    }

    fn set_callee(&self, key: Key, address: usize) {
        self.callees[&key.shape][key.function.index()].store(address, Ordering::Relaxed);
    }
}

/// Roughly how many instructions a step from `place` takes.
fn step_length(Place { function, address }: Place, code: &Code) -> u64 {
    let ahead = code.functions[function.index()].instructions[address.index()..].iter();
    let goes_on = |&(at, instruction): &(u32, &Instruction)| match *instruction {
        Instruction::Return | Instruction::Op(Op::Call { .. }) => false,
        other => other.target().is_none_or(|target| target > Address(at)),
    };
    1 + (address.0..).zip(ahead).take(LONGEST_STEP).take_while(goes_on).count() as u64
}
