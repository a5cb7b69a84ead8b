//! Tells the native engine where the run spends its time, and opens gates to the code it makes.

use std::{mem, ptr};

use super::Driver;
use crate::bytecode::Address;
use crate::host::{Engine, Halt};
use crate::interpreter::program::Offset;
use crate::native::{Addresses, Change, Place, Scene, Tiers};

/// How much of the processor's stack machine code may take for its calls. Deeper ones start over,
/// with the callers' frames on the heap.
const STACK_BYTES: usize = 128 << 10;

impl Driver<'_> {
    /// The driver must not move from here to the end of the run.
    pub(super) fn start_tiers(&mut self) {
        let engine = self.settings.engine;
        if engine == Engine::Interpreter || !self.program.is_for_run() {
            return;
        }
        let mut tiers = Tiers::new(self.code, self.settings);
        let gates = &mut self.machine.gates;
        gates.stack_floor = ptr::from_ref(&engine).addr().saturating_sub(STACK_BYTES);
        gates.shape = Some(self.tape.shape());
        if engine == Engine::Native {
            gates.is_eager = true;
            for at in tiers.all_entries(self.code, &self.program) {
                gates.open(&mut self.program, at, None);
            }
        }
        self.tiers = Some(tiers);
    }

    /// Takes stock of the slice that has just ended, after so many `steps`.
    pub(super) fn review(&mut self, steps: u32) {
        let gates = &mut self.machine.gates;
        gates.shape = Some(self.tape.shape());
        let (stops, sample) = (mem::take(&mut gates.stops), gates.sample.take());
        let stop = sample.and_then(|stop| Some((self.place_of(stop.at)?, stop.reason)));
        let here = self.place_of(self.ip);
        self.with_tiers(|tiers, scene| {
            if let Some(here) = here {
                tiers.note_steps(here, steps, scene);
            }
            if let Some((place, reason)) = stop {
                tiers.note_stops(place, reason, stops, steps, scene);
            }
        });
    }

    /// For a gate that has asked for code.
    pub(super) fn compile_here(&mut self) -> Result<(), Halt> {
        let here = self.place_of(self.ip).expect("gates are in functions");
        self.with_tiers(|tiers, scene| tiers.demand(here, scene));
        self.machine.streams.hand_over(self.host)?;
        self.host.poll()
    }

    fn place_of(&self, offset: Offset) -> Option<Place> {
        let (function, group) = self.program.locate(offset)?;
        Some(Place { function, address: Address(group.start as u32) })
    }

    fn with_tiers(&mut self, tell: impl FnOnce(&mut Tiers, &Scene<'_>)) {
        let Some(tiers) = &mut self.tiers else { return };
        let addresses = Addresses {
            machine: (&raw mut self.machine).expose_provenance(),
            globals: self.machine.globals.as_mut_ptr().expose_provenance(),
            scales: self.program.scales_address(),
        };
        tell(
            tiers,
            &Scene { code: self.code, program: &self.program, tape: &self.tape, addresses },
        );
        for change in tiers.changes() {
            match change {
                Change::Open(at, entrance) => {
                    self.machine.gates.open(&mut self.program, at, Some(entrance));
                }
                Change::Close(at, shape) => self.machine.gates.close(&mut self.program, at, shape),
            }
        }
    }
}
