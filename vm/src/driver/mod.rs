//! The driver: it runs the interpreter in slices of fuel, and between slices does what
//! the handlers cannot. Machine code side-exits to the interpreter for such work, so limits,
//! collections and errors are the same on both engines.

mod backtrace;
mod battle;
mod costs;
pub mod debuggee;
mod decode_cache;
mod execution;
#[cfg(jit)]
mod hotness;
mod io;
mod memory;
mod numbers;
mod profiler;
mod roots;
mod sampler;
#[cfg(jit)]
mod side_exits;
mod slow_path;
mod store;
#[cfg(jit)]
mod tiering;

use std::cell::OnceCell;

pub use self::battle::play;
use self::decode_cache::DecodeCache;
pub use self::execution::{Execution, Status};
pub use self::profiler::{Profiled, profile};
use self::sampler::Sampler;
pub use self::store::{JitStats, Store, run};
use crate::allocation;
use crate::bytecode::{Instruction, Op, Register, Verified};
use crate::host::{Halt, Host, RunError, Settings};
use crate::interpreter::{Interpreter, Mode};
use crate::machine::{Exit, Liveness, Location, Machine};
use crate::tree::Collection;

/// A slice has at most this many steps divided by the length of the code. That bounds the time
/// between polls, because no instruction runs twice in one step.
const INSTRUCTIONS_PER_SLICE: usize = 1 << 26;
const MIN_SLICE: usize = 16;
const MAX_SLICE: usize = 1 << 20;
/// Until machine code runs, slices are no longer than this, so that hot code is soon sampled. After
/// that, long ones are better: each yield takes all the calls in progress out of machine code.
const MAX_INTERPRETED_SLICE: u32 = 1 << 16;
/// Slices start at this and lengthen, so that hot code is sampled early.
const FIRST_SLICE: u32 = 1 << 11;

/// Slow paths use no fuel, so the host is also polled after this many of them.
const SLOW_PATHS_PER_POLL: u32 = 1 << 10;

struct Driver<'a> {
    module: &'a Verified,
    host: &'a mut dyn Host,
    settings: Settings,
    interpreter: Interpreter,
    /// For each function, computed when a collection first finds it on the stack.
    liveness: Vec<OnceCell<Liveness>>,
    /// Why the interpreter last stopped.
    exit: Exit,
    steps_left: Option<u64>,
    /// In steps.
    slice: u32,
    max_slice: u32,
    /// The steps that are left in this slice.
    fuel: u32,
    decode_cache: DecodeCache,
    slow_paths_left: u32,
    sampler: Option<Sampler<'a>>,
    /// In a battle, at the end of the last slice.
    progress: Option<battle::Progress>,
    #[cfg(jit)]
    tiering: Option<hotness::Tiering<'a>>,
    /// Where machine code runs, once the program has recursed deeply.
    #[cfg(jit)]
    call_stack: Option<crate::jit::CallStack>,
    jit_stats: JitStats,
}

impl<'a> Driver<'a> {
    fn new(
        module: &'a Verified,
        settings: Settings,
        host: &'a mut dyn Host,
        mode: Mode,
    ) -> Result<Self, Halt> {
        let code = &module.code;
        let length: usize = code.functions.iter().map(|f| f.instructions.len()).sum();
        let slice = (INSTRUCTIONS_PER_SLICE / length).clamp(MIN_SLICE, MAX_SLICE) as u32;
        let slice = settings.pause_every.map_or(slice, |steps| slice.min(steps.max(1).into()));
        Ok(Self {
            module,
            host,
            settings,
            interpreter: Interpreter::new(module, settings, mode)?,
            liveness: code.functions.iter().map(|_| OnceCell::new()).collect(),
            exit: Exit::Yield,
            // The call that starts the run is not the program's own.
            steps_left: settings.max_steps.map(|steps| steps.saturating_add(1)),
            slice: slice.min(FIRST_SLICE),
            max_slice: slice,
            fuel: slice.min(FIRST_SLICE),
            decode_cache: DecodeCache::default(),
            slow_paths_left: SLOW_PATHS_PER_POLL,
            sampler: None,
            progress: None,
            #[cfg(jit)]
            tiering: None,
            #[cfg(jit)]
            call_stack: None,
            jit_stats: JitStats::default(),
        })
    }

    fn machine(&self) -> &Machine {
        self.interpreter.machine()
    }

    fn machine_mut(&mut self) -> &mut Machine {
        self.interpreter.machine_mut()
    }

    /// A register of the running function. `run_interpreter` relies on its keeping its type.
    fn register(&mut self, register: Register) -> &mut u64 {
        self.machine_mut().stack.register(register)
    }

    /// Runs to the end, and flushes the output however it ends. It is called only once.
    fn run_to_end(&mut self, store: &mut Store) -> Result<(), RunError> {
        let mut ran = self.start(store);
        while ran.is_ok() && self.exit != Exit::Finished {
            ran = self.advance();
        }
        self.finish(ran, store)
    }

    fn start(&mut self, store: &mut Store) -> Result<(), Halt> {
        store.load_into(self.interpreter.machine_mut(), &self.module.code.pools);
        #[cfg(jit)]
        self.start_tiering();
        self.poll()
    }

    /// Runs the engines until they exit, and serves the exit.
    #[inline]
    fn advance(&mut self) -> Result<(), Halt> {
        self.run_interpreter()?;
        if self.machine().profile.ticks.is_due() {
            self.sample_engines();
        }
        let exited_at = self.machine().pc;
        let served = match self.exit {
            Exit::Yield if self.interpreter.mode() == Mode::Battle => {
                self.check_progress().and_then(|()| self.poll())
            }
            Exit::Yield | Exit::Sample => self.poll(),
            Exit::SlowPath => self.run_slow_path(),
            Exit::StackFull => self.grow_stack(),
            Exit::Collect => self.collect_trees(Collection::Minor),
            Exit::Trap => Err(self.trap_error()),
            Exit::EndlessScan => Err(self.spin()),
            Exit::LeftTape if self.machine().tape.pointer() == 0 => Err(Halt::LeftEndOfTape),
            Exit::LeftTape => Err(Halt::RightEndOfTape),
            #[cfg(jit)]
            Exit::Compile => self.compile_now(),
            Exit::StopPoint | Exit::Finished => return Ok(()),
        };
        if self.machine().profile.ticks.is_due() {
            self.sample_driver(exited_at);
        }
        served
    }

    fn finish(&mut self, ran: Result<(), Halt>, store: &mut Store) -> Result<(), RunError> {
        #[cfg(jit)]
        {
            self.take_jit_activity();
            store.symbols = self.tiering.iter().flat_map(|it| it.jit().symbols()).collect();
        }
        store.save_from(self.interpreter.machine_mut(), self.jit_stats);
        let flushed = self.flush();
        ran.and(flushed).map_err(|halt| self.run_error(halt))
    }

    fn run_error(&self, halt: Halt) -> RunError {
        let running = self.faulting_instruction();
        RunError { halt, trace: backtrace::capture(&self.module.code, self.machine(), running) }
    }

    fn run_interpreter(&mut self) -> Result<(), Halt> {
        let fuel = self.steps_left.map_or(self.fuel.into(), |left| left.min(self.fuel.into()));
        let fuel_left;
        // SAFETY: the driver keeps the machine's invariants. It sets `pc` only from the code map,
        // writes registers only at their types, never shrinks the stack below the running frame,
        // and ends the run if a collection fails.
        (self.exit, fuel_left) = unsafe { self.run_engines(fuel as i64) };
        self.fuel = fuel_left.max(0) as u32;
        self.spend_steps(fuel_left.abs_diff(fuel as i64))?;
        #[cfg(jit)]
        self.raise_helper_failure()?;
        Ok(())
    }

    /// # Safety
    /// As for [`Interpreter::run`].
    #[cfg(not(jit))]
    unsafe fn run_engines(&mut self, fuel: i64) -> (Exit, i64) {
        // SAFETY: the caller's contract is passed on.
        unsafe { self.interpreter.run(fuel) }
    }

    /// The member of the group at `pc` that caused the exit.
    fn faulting_instruction(&self) -> Option<Location> {
        let machine = self.machine();
        let (function, group) = machine.code_map.group(machine.pc)?;
        let instructions = &self.module.code.functions[function.index()].instructions;
        let is_cause = |&address: &usize| match (self.exit, instructions[address]) {
            // Only a fused addressing mode can come before the instruction that traps.
            (Exit::Trap, Instruction::Op(op)) => !matches!(op, Op::Sum { .. } | Op::Weigh { .. }),
            (Exit::StackFull, Instruction::Op(Op::Call { .. })) => true,
            (Exit::LeftTape, Instruction::Op(Op::Move { .. })) => true,
            // A scan is the one member that can take long.
            (_, Instruction::Op(Op::Scan { .. })) => true,
            _ => false,
        };
        Some(Location::new(function, group.clone().find(is_cause).unwrap_or(group.start)))
    }

    fn spend_steps(&mut self, steps: u64) -> Result<(), Halt> {
        if let Some(left) = &mut self.steps_left {
            *left = left.checked_sub(steps).ok_or(Halt::StepLimit)?;
        }
        Ok(())
    }

    /// Starts a new slice, and lets the host check its clock and signals.
    fn poll(&mut self) -> Result<(), Halt> {
        let entries_before = self.jit_stats.entries;
        #[cfg(jit)]
        self.sample_hotness(self.slice - self.fuel, SLOW_PATHS_PER_POLL - self.slow_paths_left);
        self.slice = (self.slice + self.slice / 16).min(self.max_slice);
        if self.jit_stats.entries == entries_before {
            self.slice = self.slice.min(MAX_INTERPRETED_SLICE);
        }
        self.fuel = self.slice;
        self.machine_mut().returns_left = self.slice;
        self.slow_paths_left = SLOW_PATHS_PER_POLL;
        self.flush()?;
        allocation::check()?;
        self.host.poll()
    }

    fn flush(&mut self) -> Result<(), Halt> {
        self.interpreter.machine_mut().io.flush(self.host)
    }

    /// Stands in for an infinite loop with no effects, until a limit or the host ends it.
    fn spin(&mut self) -> Halt {
        loop {
            if let Err(halt) = self.spend_steps(u64::MAX).and_then(|()| self.poll()) {
                return halt;
            }
        }
    }
}
