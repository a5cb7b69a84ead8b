//! Runs the collectors, and divides the memory limit among the tape, the stack and the heaps.
//!
//! The *allowance* of each is the limit less what the others use. No language has numbers together
//! with trees or with a tape, so the heaps leave those pairs out.

use super::Driver;
use super::roots::RootSet;
use crate::adic::Value;
use crate::allocation::AllocError;
use crate::arrows::Tape;
use crate::bytecode::Type;
use crate::host::Halt;
use crate::profile::Activity;
use crate::tree::Collection;

impl Driver<'_> {
    /// What the frames count against the memory limit.
    fn frame_bytes(&self) -> u64 {
        let machine = self.machine();
        let running = machine.code_map.group(machine.pc);
        let registers =
            running.map_or(0, |(id, _)| self.module.code.functions[id.index()].registers.len());
        machine.stack.bytes_in_use(registers)
    }

    fn heap_bytes(&self) -> u64 {
        self.machine().trees.bytes_in_use() + self.machine().numbers.bytes_in_use()
    }

    fn allowance(&self, others: [u64; 2]) -> u64 {
        others.into_iter().fold(self.settings.max_memory, u64::saturating_sub)
    }

    fn stack_allowance(&self) -> u64 {
        self.allowance([self.machine().tape.bytes_in_use(), self.heap_bytes()])
    }

    pub(super) fn number_allowance(&self, frame_bytes: u64) -> u64 {
        self.allowance([frame_bytes, self.machine().trees.bytes_in_use()])
    }

    /// At the limit, it collects both heaps and tries again.
    pub(super) fn grow_stack(&mut self) -> Result<(), Halt> {
        #[cfg(jit)]
        self.allow_deep_calls();
        match self.try_grow_stack() {
            Err(AllocError::Limit) if self.heap_bytes() > 0 => {
                self.collect_numbers()?;
                if self.machine().trees.bytes_in_use() > 0 {
                    self.collect_trees(Collection::Major)?;
                }
                Ok(self.try_grow_stack()?)
            }
            outcome => Ok(outcome?),
        }
    }

    fn try_grow_stack(&mut self) -> Result<(), AllocError> {
        let allowance = self.stack_allowance();
        self.machine_mut().stack.grow(allowance)
    }

    /// A profile shows this time as the collector's.
    fn as_collector<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.machine().profile.ticks.begin_activity(Activity::Collector);
        let result = work(self);
        self.machine().profile.ticks.end_activity();
        result
    }

    /// The run must end if this fails.
    pub(super) fn collect_trees(&mut self, kind: Collection) -> Result<(), Halt> {
        let allowance = self.allowance([self.machine().tape.bytes_in_use(), self.frame_bytes()]);
        self.as_collector(|this| {
            let (mut roots, trees, _) =
                RootSet::of(this.interpreter.machine_mut(), &this.module.code, &this.liveness);
            // SAFETY: the roots are the registers and globals that the verifier proved to hold
            // trees, and the driver keeps no other reference. Every caller ends the run on an error.
            unsafe { trees.collect(&mut roots, allowance, kind) }
        })?;
        self.poll()
    }

    /// Nothing moves, so the values that the running instruction has read stay valid.
    pub(super) fn collect_numbers(&mut self) -> Result<(), Halt> {
        let root_bytes = self.machine().stack.bytes_in_use(0);
        let allowance = self.number_allowance(root_bytes);
        self.as_collector(|this| {
            let (mut roots, _, numbers) =
                RootSet::of(this.interpreter.machine_mut(), &this.module.code, &this.liveness);
            numbers.collect(|mark| {
                roots.visit_all(|kind| kind == Type::Adic, &mut |word| mark(Value(*word)));
            });
        });
        let numbers = &mut self.interpreter.machine_mut().numbers;
        match self.settings.collect_every {
            Some(bytes) => numbers.schedule_after(bytes),
            None => numbers.schedule(root_bytes, allowance),
        }
        if numbers.bytes_in_use() > allowance { Err(Halt::MemoryLimit) } else { Ok(()) }
    }

    /// Resizes or retypes the tape. `change` is given the tape's allowance.
    pub(super) fn reshape_tape(
        &mut self,
        change: impl FnOnce(&mut Tape, u64) -> Result<(), AllocError>,
    ) -> Result<(), Halt> {
        let frames = self.frame_bytes();
        let allowance = self.allowance([frames, self.heap_bytes()]);
        change(&mut self.machine_mut().tape, allowance)?;
        let stack_allowance = self.stack_allowance().max(frames);
        self.machine_mut().stack.shrink_to(stack_allowance);
        self.poll()
    }
}
