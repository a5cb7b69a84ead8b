//! Side exits, and the other stubs that are emitted after all the hot code.

use std::mem::{self, offset_of};

use super::{Compiler, field};
use crate::bytecode::Stride;
use crate::jit::tape::facts::End;
use crate::jit::tape::masm::Size::Qword;
use crate::jit::tape::masm::{Alu, Condition, FRAME, FUEL, Label, MacroAssembler, POINTER, T0};
use crate::machine::osr::{ExitReason, ExitSite};
use crate::machine::{CodeOffset, Machine};

/// The rest of a scan that its probes have not finished.
#[derive(Clone, Copy)]
pub(super) struct LongScan {
    pub(super) stride: Stride,
    pub(super) until: u64,
    pub(super) found: Label,
}

#[derive(Clone, Copy)]
pub(super) enum Stub {
    SideExit(ExitSite),
    /// Passes a callee's side exit on to the caller.
    Unwind,
    /// Stops a move at an end of the tape.
    Clamp {
        end: End,
        resume: Label,
    },
    /// Increments the word at that address.
    Increment {
        counter: usize,
        resume: Label,
    },
    VectorSearch(LongScan),
    AbandonScan {
        stride: Stride,
        handler: CodeOffset,
    },
}

impl Compiler<'_> {
    pub(super) fn stub(&mut self, stub: Stub) -> Label {
        let label = self.asm.label();
        self.stubs.push((label, stub, self.address));
        label
    }

    /// A stub that resumes the interpreter at the group that starts at `address`.
    pub(super) fn side_exit(&mut self, address: usize, reason: ExitReason) -> Label {
        let site = ExitSite { at: self.unit.handlers[address], reason };
        match self.stubs.last() {
            Some(&(label, Stub::SideExit(last), _)) if last.to_bits() == site.to_bits() => label,
            _ => self.stub(Stub::SideExit(site)),
        }
    }

    pub(super) fn always_exit(&mut self, address: usize, reason: ExitReason) {
        let exit = self.side_exit(address, reason);
        self.asm.jump(exit);
        self.is_reachable = false;
    }

    /// Leaves this group to the interpreter if the condition holds.
    pub(super) fn slow_path_if(&mut self, condition: Condition) {
        let exit = self.side_exit(self.group.start, ExitReason::SlowPath);
        self.asm.jump_if(condition, exit);
    }

    pub(super) fn emit_stubs(&mut self) {
        // Every side exit ends here, with its site in `T0`.
        let tail = self.asm.label_here();
        self.asm.alu(Alu::Sub, Qword, POINTER, field(offset_of!(Machine, first_cell)));
        for (offset, value) in [
            (offset_of!(Machine, jit.side_exit.site), T0),
            (offset_of!(Machine, jit.side_exit.frame), FRAME),
            (offset_of!(Machine, jit.side_exit.pointer), POINTER),
            (offset_of!(Machine, jit.side_exit.fuel), FUEL),
        ] {
            self.asm.store(Qword, field(offset), value);
        }
        self.asm.ret(true);

        let exit = |this: &mut Self, site: ExitSite| {
            this.asm.load_constant(T0, site.to_bits() as i64);
            this.asm.jump(tail);
        };
        for (label, stub, address) in mem::take(&mut self.stubs) {
            self.locate(address);
            self.asm.bind(label);
            match stub {
                Stub::SideExit(site) => exit(self, site),
                Stub::Unwind => self.asm.ret(true),
                Stub::Clamp { end, resume } => {
                    self.load_end(POINTER, end);
                    self.asm.jump(resume);
                }
                Stub::Increment { counter, resume } => {
                    self.increment(counter);
                    self.asm.jump(resume);
                }
                Stub::VectorSearch(scan) => self.emit_vector_search(scan),
                Stub::AbandonScan { stride, handler } => {
                    let site = self.emit_abandoned_scan(stride, handler);
                    exit(self, site);
                }
            }
        }
    }
}
