//! Connects the two engines: feeds samples to the tiering policy, and installs the JIT's code in
//! the interpreter.

use std::ptr;

use super::Driver;
use super::hotness::{Patch, Tiering};
use crate::host::{Engine, Halt};
use crate::interpreter::{Mode, OsrActivity};
use crate::jit::Addresses;
use crate::machine::Machine;

/// How much of the processor's stack machine code may use for its calls. A deeper call side-exits,
/// which moves the callers' frames to the heap.
const JIT_STACK_BYTES: usize = 128 << 10;

impl<'a> Driver<'a> {
    pub(super) fn start_tiering(&mut self) {
        let engine = self.settings.engine;
        if engine == Engine::Interpreter || self.interpreter.mode() != Mode::Run {
            return;
        }
        let weight_tables = self.interpreter.weight_tables_address();
        let machine = self.interpreter.machine_mut();
        machine.jit.stack_floor = ptr::from_ref(&engine).addr().saturating_sub(JIT_STACK_BYTES);
        let addresses = Addresses {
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

    /// Called when a slice has ended after so many `steps`.
    pub(super) fn sample_hotness(&mut self, steps: u32) {
        let activity = self.take_jit_activity();
        self.update_tiering(|tiering, machine| {
            if let Some(location) = machine.code_map.group_start(machine.pc) {
                tiering.note_steps(location, steps, machine);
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
        stats.compiled_regions = self.tiering.as_ref().map_or(0, Tiering::compiled_regions);
        activity
    }

    /// Serves [`Exit::Compile`](crate::machine::Exit::Compile).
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
        update(tiering, self.interpreter.machine());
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
