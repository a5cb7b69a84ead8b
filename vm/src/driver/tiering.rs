//! Connects the two engines: feeds samples to the tiering policy, and installs the JIT's code in
//! the interpreter.

use std::{panic, ptr};

use super::Driver;
use super::hotness::{Patch, Tiering};
use crate::adic::Value;
use crate::host::{Engine, Halt};
use crate::interpreter::{Mode, OsrActivity};
use crate::jit::{Addresses, CallStack, Counters, Observed};
use crate::machine::osr::HelperFailure;
use crate::machine::{Exit, Machine, NumberEnvironment};
use crate::profile::Activity;

/// How much of the thread's stack machine code may use for its calls. A deeper call side-exits,
/// which moves the callers' frames to the heap.
const THREAD_STACK_BYTES: usize = 128 << 10;
/// A run whose frames grow to this size gets a [`CallStack`] of the next size. That is not counted
/// against the memory limit, but is no more than an eighth of it.
const DEEP_FRAME_BYTES: u64 = 16 << 10;
const CALL_STACK_BYTES: u64 = 4 << 20;

/// A slow path makes code as hot as this many steps.
const SLOW_PATH_STEPS: u32 = 4;

impl<'a> Driver<'a> {
    pub(super) fn start_tiering(&mut self) {
        let (engine, mode) = (self.settings.engine, self.interpreter.mode());
        if engine == Engine::Interpreter || mode == Mode::Battle {
            return;
        }
        let weight_tables = self.interpreter.weight_tables_address();
        let machine = self.interpreter.machine_mut();
        machine.jit.stack_floor = ptr::from_ref(&engine).addr().saturating_sub(THREAD_STACK_BYTES);
        let addresses = Addresses {
            counters: (mode == Mode::Profile).then(|| Counters::of(machine)),
            globals: machine.globals.as_mut_ptr().expose_provenance(),
            machine: ptr::from_mut(machine).expose_provenance(),
            weight_tables,
        };
        let tiering = self.tiering.insert(Tiering::new(self.module, self.settings, addresses));
        if engine == Engine::Native {
            let entries = tiering.all_entries(self.interpreter.machine());
            self.interpreter.request_code_at(entries);
        }
    }

    /// Runs the interpreter, and through it machine code.
    ///
    /// # Safety
    /// As for [`Interpreter::run`](crate::interpreter::Interpreter::run).
    pub(super) unsafe fn run_engines(&mut self, fuel: i64) -> (Exit, i64) {
        let numerals = &self.module.code.pools.numerals;
        // The frames may fill the stack meanwhile. The driver retries what this bound refuses.
        let allowance = self.number_allowance(self.machine().stack.capacity_bytes());
        let mut environment =
            NumberEnvironment { host: self.host, settings: &self.settings, numerals, allowance };
        self.interpreter.machine_mut().jit.environment = (&raw mut environment).cast();
        // SAFETY: the environment outlives the call, and the caller guarantees the rest.
        let mut run = || unsafe { self.interpreter.run(fuel) };
        match &mut self.call_stack {
            Some(stack) => stack.run(run),
            None => run(),
        }
    }

    /// Called when the stack of frames has grown.
    pub(super) fn allow_deep_calls(&mut self) {
        let bytes = CALL_STACK_BYTES.min(self.settings.max_memory / 8) as usize;
        let is_deep = self.machine().stack.bytes_in_use(0) >= DEEP_FRAME_BYTES;
        if is_deep
            && bytes > THREAD_STACK_BYTES
            && self.tiering.is_some()
            && self.call_stack.is_none()
        {
            self.call_stack = CallStack::new(bytes);
            if let Some(stack) = &self.call_stack {
                self.interpreter.machine_mut().jit.stack_floor = stack.floor();
            }
        }
    }

    /// Called when a slice has ended after so many steps and slow paths.
    pub(super) fn sample_hotness(&mut self, steps: u32, slow_paths: u32) {
        let activity = self.take_jit_activity();
        self.update_tiering(|tiering, machine| {
            if let Some(location) = machine.code_map.group_start(machine.pc) {
                tiering.note_steps(location, steps + slow_paths * SLOW_PATH_STEPS, machine);
            }
            if let Some(site) = activity.sampled_exit
                && let Some(location) = machine.code_map.group_start(site.at)
            {
                tiering.note_exits(location, site.reason, activity.exits, steps, machine);
            }
        });
    }

    /// Takes the interpreter's counts, and adds them to the statistics of the run.
    pub(super) fn take_jit_activity(&mut self) -> OsrActivity {
        let (activity, stats) = (self.interpreter.take_osr_activity(), &mut self.jit_stats);
        stats.entries += u64::from(activity.entries);
        stats.side_exits += u64::from(activity.slow_exits);
        stats.compiled_regions =
            self.tiering.as_ref().map_or(0, |it| it.jit().compiled_regions() as u64);
        activity
    }

    /// For the operands and the result of the arithmetic at `pc`, which has taken its slow path.
    pub(super) fn record_feedback(&mut self, values: [Value; 3]) {
        let pc = self.interpreter.machine().pc;
        if let Some(tiering) = &mut self.tiering
            && let Some(location) = self.decode_cache.observe(pc, Observed::of(values))
        {
            tiering.record_feedback(location, Observed::of(values));
        }
    }

    /// Raises the error of a helper that machine code has called. `pc` is at its instruction.
    pub(super) fn raise_helper_failure(&mut self) -> Result<(), Halt> {
        match self.machine_mut().jit.failure.take() {
            None => Ok(()),
            Some(HelperFailure::Halt(halt)) => Err(halt),
            Some(HelperFailure::Panic(payload)) => panic::resume_unwind(payload),
        }
    }

    /// Serves [`Exit::Compile`].
    pub(super) fn compile_now(&mut self) -> Result<(), Halt> {
        self.update_tiering(|tiering, machine| {
            let location = machine.code_map.group_start(machine.pc);
            tiering.demand(location.expect("entries are in functions"), machine);
        });
        self.flush()?;
        self.host.poll()
    }

    fn update_tiering(&mut self, update: impl FnOnce(&mut Tiering<'a>, &Machine)) {
        let Some(tiering) = &mut self.tiering else { return };
        let machine = self.interpreter.machine();
        machine.profile.ticks.begin_activity(Activity::Compiler);
        update(tiering, machine);
        machine.profile.ticks.end_activity();
        for patch in tiering.take_patches() {
            match patch {
                // SAFETY: the JIT was made for this module, and was given this machine's code map
                // and addresses. It keeps all its code mapped until the driver is dropped.
                Patch::Install(entry) => unsafe { self.interpreter.install_entry(entry) },
                Patch::Remove(at, shape) => self.interpreter.remove_entry(at, shape),
            }
        }
    }
}
