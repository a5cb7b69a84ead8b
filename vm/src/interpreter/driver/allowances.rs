//! Shares the memory limit among the tape, the stack and the heaps.

use super::Driver;
use crate::adic;
use crate::arrows::Tape;
use crate::host::Halt;
use crate::interpreter::roots::Paused;
use crate::tree::{Effort, Heap};

impl Driver<'_> {
    /// What the frames count against the memory limit.
    pub(super) fn frame_bytes(&self) -> u64 {
        let running = self.program.locate(self.ip).map(|(id, _)| &self.code.functions[id.index()]);
        self.stack.bytes_in_use(running.map_or(0, |function| function.registers.len()))
    }

    /// What is left of the memory limit beside `others`.
    pub(super) fn allowance(&self, others: [u64; 2]) -> u64 {
        others.into_iter().fold(self.settings.max_memory, u64::saturating_sub)
    }

    pub(super) fn stack_allowance(&self) -> u64 {
        self.allowance([self.tape.bytes_in_use(), self.heap_bytes()])
    }

    pub(super) fn heap_bytes(&self) -> u64 {
        self.machine.heap.bytes_in_use() + self.machine.numbers.bytes_in_use()
    }

    pub(super) fn grow_stack(&mut self) -> Result<(), Halt> {
        match self.stack.grow(self.stack_allowance()) {
            Err(Halt::MemoryLimit) if self.heap_bytes() > 0 => {
                self.collect_numbers()?;
                if self.machine.heap.bytes_in_use() > 0 {
                    self.collect(Effort::Thorough)?;
                }
                self.stack.grow(self.stack_allowance())
            }
            outcome => outcome,
        }
    }

    pub(super) fn collect(&mut self, effort: Effort) -> Result<(), Halt> {
        let allowance = self.allowance([self.tape.bytes_in_use(), self.frame_bytes()]);
        let (mut roots, heap, _) = self.paused();
        heap.collect(&mut roots, allowance, effort)?;
        self.poll()
    }

    /// The roots, and the heaps that they point into.
    pub(super) fn paused(&mut self) -> (Paused<'_>, &mut Heap, &mut adic::Heap) {
        let roots = Paused {
            code: self.code,
            program: &self.program,
            liveness: &self.liveness,
            ip: self.ip,
            stack: &mut self.stack,
            globals: &mut self.machine.globals,
        };
        (roots, &mut self.machine.heap, &mut self.machine.numbers)
    }

    /// Changes the tape, within the memory that is left for it.
    pub(super) fn reshape(
        &mut self,
        change: impl FnOnce(&mut Tape, u64) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let frames = self.frame_bytes();
        let allowance = self.allowance([frames, self.heap_bytes()]);
        change(&mut self.tape, allowance)?;
        self.program.fit_to(&mut self.tape);
        self.stack.confine(self.stack_allowance().max(frames));
        self.poll()
    }
}
