//! Runs the handlers in slices, and between slices does all that is slow, rare or can fail.

mod allowances;
mod battle;
mod calculate;
mod escapes;
mod recorder;
#[cfg(native)]
mod tiering;

use std::cell::OnceCell;
use std::{mem, ptr};

pub(super) use self::battle::is_event;
pub use self::battle::play;
use self::escapes::{Escape, Escapes};
use self::recorder::Recorder;
pub use self::recorder::profile;
use super::cpu::{Hot, Machine};
use super::dispatch::{self, Exit};
use super::faults::diagnose;
use super::gauges::Gauges;
use super::liveness::Liveness;
use super::memory::Store;
use super::program::{self, Offset, Program, Purpose};

use super::select::can_fail;
use super::stack::Stack;
use super::trace::{Place, trace};
use super::transput::transput;
use crate::adic;
use crate::arrows::{CellType, Dispatcher, Tape};
use crate::bytecode::{Code, Instruction, Op, Register};
use crate::host::{Halt, Host, RunError, Settings};

use crate::streams::Streams;
use crate::tree::{Effort, Heap, Node};

/// Between two steps no instruction runs twice, so a slice of this many over the length of the
/// code is sure to be short.
const INSTRUCTIONS_PER_SLICE: usize = 1 << 26;
const SHORTEST_SLICE: usize = 16;
const LONGEST_SLICE: usize = 1 << 16;
/// Slices start at this and lengthen, so that hot code is soon noticed.
const FIRST_SLICE: u32 = 1 << 11;

/// The driver's own work burns no fuel, so it polls the host by this count instead.
const ESCAPES_PER_POLL: u32 = 1 << 10;

pub(super) struct Driver<'a> {
    code: &'a Code,
    host: &'a mut dyn Host,
    settings: Settings,
    program: Program,
    liveness: Vec<OnceCell<Liveness>>,
    ip: Offset,
    /// Why the handlers last stopped.
    exit: Exit,
    tape: Tape,
    stack: Stack,
    machine: Machine,
    steps_left: Option<u64>,
    slice: u32,
    longest_slice: u32,
    /// The steps that are left in this slice.
    fuel: u32,
    escapes: Escapes,
    escapes_left: u32,
    recorder: Option<Recorder<'a>>,
    #[cfg(native)]
    tiers: Option<crate::native::Tiers>,
}

impl<'a> Driver<'a> {
    /// The code must have been verified.
    pub(super) fn new(
        code: &'a Code,
        settings: Settings,
        host: &'a mut dyn Host,
        purpose: Purpose,
    ) -> Result<Self, Halt> {
        let length: usize = code.functions.iter().map(|f| f.instructions.len()).sum();
        let slice = (INSTRUCTIONS_PER_SLICE / length).clamp(SHORTEST_SLICE, LONGEST_SLICE) as u32;
        let slice = settings.pause_every.map_or(slice, |steps| slice.min(steps.max(1).into()));
        let (program, nowhere) = (Program::decode(code, purpose)?, ptr::null_mut());
        let counts = if purpose == Purpose::Profile { program.words() } else { 0 };
        let machine = Machine {
            first: nowhere,
            last: nowhere,
            cell_type: CellType::INITIAL,
            code: ptr::null(),
            stack_end: nowhere.cast(),
            hop_words: 0,
            returns_left: 0,
            globals: Box::default(),
            numbers: adic::Heap::default(),
            heap: Heap::new(settings.collect_every),
            to_own: (Register(0), Node::ROOT),
            dispatcher: Dispatcher::new(settings.seed),
            streams: Streams::new(),
            gauges: Gauges { edges: vec![0; counts], ..Gauges::default() },
            #[cfg(native)]
            gates: super::gates::Gates::new(),
            #[cfg(native)]
            recent_lists: Default::default(),
            parked: Hot { ip: ptr::null(), cell: nowhere, frame: nowhere.cast(), fuel: 0 },
        };
        Ok(Self {
            code,
            host,
            settings,
            program,
            liveness: code.functions.iter().map(|_| OnceCell::new()).collect(),
            ip: Offset(0),
            exit: Exit::Pause,
            tape: Tape::new(program::margin(code), settings.max_memory)?,
            stack: Stack::default(),
            machine,
            // The call that starts the run is not the program's own.
            steps_left: settings.max_steps.map(|steps| steps.saturating_add(1)),
            slice: slice.min(FIRST_SLICE),
            longest_slice: slice,
            fuel: slice.min(FIRST_SLICE),
            escapes: Escapes::default(),
            escapes_left: 0,
            recorder: None,
            #[cfg(native)]
            tiers: None,
        })
    }

    /// The memory must have the code's globals and numerals.
    pub(super) fn run_in(&mut self, memory: &mut Store) -> Result<(), RunError> {
        self.exchange(memory);
        let ran = self.run();
        self.exchange(memory);
        let handed_over = self.machine.streams.hand_over(self.host);
        ran.and(handed_over).map_err(|halt| RunError {
            halt,
            trace: trace(self.code, &self.program, self.culprit(), &self.stack),
        })
    }

    fn exchange(&mut self, memory: &mut Store) {
        mem::swap(&mut self.machine.globals, &mut memory.globals);
        mem::swap(&mut self.machine.numbers, &mut memory.numbers);
    }

    fn run(&mut self) -> Result<(), Halt> {
        self.program.fit_to(&mut self.tape);
        #[cfg(native)]
        self.start_tiers();
        self.poll()?;
        loop {
            self.run_handlers()?;
            if self.machine.gauges.ticks.is_due() {
                self.sample_handlers();
            }
            let here = self.ip;
            let served = match self.exit {
                Exit::Pause | Exit::Sample => self.poll(),
                Exit::Escape => self.escape(),
                Exit::StackFull => self.grow_stack(),
                Exit::Collect => self.collect(Effort::Routine),
                Exit::Fault => {
                    let op = self.op_at(self.culprit().expect("only functions fail"));
                    Err(diagnose(op, &mut self.stack, &self.code.pools))
                }
                Exit::Stuck => Err(self.spin()),
                #[cfg(native)]
                Exit::Gate => self.compile_here(),
                Exit::Finished => return Ok(()),
            };
            if self.machine.gauges.ticks.is_due() {
                self.sample_driver(here);
            }
            served?;
        }
    }

    /// Lends the tape and the stack to the handlers, and takes them back when those stop.
    fn run_handlers(&mut self) -> Result<(), Halt> {
        let fuel = self.steps_left.map_or(self.fuel.into(), |left| left.min(self.fuel.into()));
        let (cell_type, room) = (self.tape.cell_type(), self.stack.room());
        let (pointer, last, first) =
            (self.tape.pointer(), self.tape.last(), self.tape.first_cell());
        let cell = |index: usize| first.wrapping_add(index * cell_type.width());
        let ip = self.program.address_of(self.ip);

        let machine = &mut self.machine;
        (machine.first, machine.last, machine.cell_type) = (first, cell(last), cell_type);
        (machine.code, machine.stack_end) = (self.program.address_of(Offset(0)), room.end);
        machine.parked = Hot { ip, cell: cell(pointer), frame: room.start, fuel: fuel as i64 };
        // SAFETY: the pointers are fresh. The tape has the program's margins and its bounds fit,
        // the stack is never cut below the running frame, and `ip` is a handler's or the layout's.
        self.exit = unsafe { dispatch::resume(machine) };

        let hot = machine.parked;
        self.ip = self.program.offset_of(hot.ip);
        self.tape.point_at((hot.cell.addr() - first.addr()) / cell_type.width());
        self.stack.set_frame(hot.frame);
        self.fuel = hot.fuel.max(0) as u32;
        self.spend(hot.fuel.abs_diff(fuel as i64))
    }

    /// The member of the group at `ip` that stopped the handlers.
    fn culprit(&self) -> Option<Place> {
        let (id, group) = self.program.locate(self.ip)?;
        let instructions = &self.code.functions[id.index()].instructions;
        let is_culprit = |&address: &usize| match (self.exit, instructions[address]) {
            (Exit::Fault, Instruction::Op(op)) => can_fail(op),
            (Exit::StackFull, Instruction::Op(Op::Call { .. })) => true,
            // A scan is the one member that can take long.
            (_, Instruction::Op(Op::Scan { .. })) => true,
            _ => false,
        };
        Some((id, group.clone().find(is_culprit).unwrap_or(group.start)))
    }

    fn op_at(&self, (function, address): Place) -> Op {
        match self.code.functions[function.index()].instructions[address] {
            Instruction::Op(op) => op,
            _ => unreachable!("only operations need the driver"),
        }
    }

    fn spend(&mut self, steps: u64) -> Result<(), Halt> {
        if let Some(left) = &mut self.steps_left {
            *left = left.checked_sub(steps).ok_or(Halt::StepLimit)?;
        }
        Ok(())
    }

    /// Gives the host its turn, and starts a new slice.
    fn poll(&mut self) -> Result<(), Halt> {
        #[cfg(native)]
        self.review(self.slice - self.fuel);
        self.slice = (self.slice + self.slice / 16).min(self.longest_slice);
        (self.fuel, self.machine.returns_left) = (self.slice, self.slice);
        self.escapes_left = ESCAPES_PER_POLL;
        self.machine.streams.hand_over(self.host)?;
        self.host.poll()
    }

    /// Stands in for a loop that does nothing and never ends.
    fn spin(&mut self) -> Halt {
        loop {
            if let Err(halt) = self.spend(u64::MAX).and_then(|()| self.poll()) {
                return halt;
            }
        }
    }

    /// Does the instruction that a handler has left to the driver, and steps past it.
    fn escape(&mut self) -> Result<(), Halt> {
        let escape = self.escapes.at(self.ip, self.code, &self.program);
        let before = self.machine.numbers.costs();
        let next = self.step(escape);
        if let Some(recorder) = &mut self.recorder {
            recorder.note_costs(escape.place(), before, self.machine.numbers.costs());
        }
        self.ip = next?;
        self.escapes_left -= 1;
        if self.escapes_left == 0 { self.poll() } else { Ok(()) }
    }

    /// Says where the handlers go on.
    fn step(&mut self, escape: Escape) -> Result<Offset, Halt> {
        match escape.instruction {
            Instruction::Op(Op::ReadPicture { .. }) if self.machine.heap.is_due() => {
                self.collect(Effort::Routine).map(|()| escape.ip)
            }
            Instruction::Op(op) if is_event(escape.instruction) => {
                self.enact(op).map(|()| escape.next)
            }
            Instruction::Op(op) => self.perform(op).map(|()| escape.next),
            Instruction::Branch { test, when, target } => {
                if self.answer(test)? != when {
                    return Ok(escape.next);
                }
                self.spend(u64::from(target <= escape.address))?;
                self.recorder.iter_mut().for_each(|recorder| recorder.note_taken(escape.place()));
                Ok(self.program.start_of(escape.function, target))
            }
            Instruction::Jump(_) | Instruction::Return => unreachable!("they need no driver"),
        }
    }

    fn perform(&mut self, op: Op) -> Result<(), Halt> {
        match op {
            Op::Resize { cells } => self.reshape(|tape, most| tape.resize(cells, most)),
            Op::Retype { to } => self.reshape(|tape, most| tape.retype(to, most)),
            _ if self.operate(op)?.is_some() => Ok(()),
            _ => transput(op, &mut self.stack, &mut self.machine, self.host),
        }
    }
}
