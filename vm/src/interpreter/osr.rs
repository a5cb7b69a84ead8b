//! The interpreter's side of on-stack replacement: entering machine code, and resuming after it.
//!
//! An entry is installed by swapping an instruction's handler for [`EnterMachineCode`], so code
//! that has not been compiled pays nothing.

use std::mem;
use std::ops::ControlFlow::{Break, Continue};
use std::ptr;
use std::sync::atomic::Ordering::Relaxed;

use super::Interpreter;
use super::cell_access::{AnyCells, CellAccess};
use super::context::Handler;
use super::cpu::Cpu;
use super::dispatch::{Flow, MicroOp, Next, handler_without_operands};
use super::micro_ops::control::pop_frame;
use super::osr_table::{Action, OsrActivity};
use crate::arrows::TapeShape;
use crate::machine::osr::{ExitReason, ExitSite, OsrEntry, Returned, SIDE_EXIT, SideExit};
use crate::machine::{CodeOffset, Exit, Location};

impl Interpreter {
    /// Makes the groups at these locations exit with [`Exit::Compile`] when they have no code.
    pub(crate) fn request_code_at(&mut self, locations: impl IntoIterator<Item = Location>) {
        self.context.locals.osr.is_eager = true;
        for location in locations {
            // SAFETY: the map gives the offsets of handlers.
            unsafe { self.patch(self.machine().code_map.handler(location)) };
        }
    }

    /// # Safety
    /// The entry must have been compiled for this interpreter's module, code map and machine, and
    /// its code must stay mapped for as long as the interpreter runs.
    pub(crate) unsafe fn install_entry(&mut self, entry: OsrEntry) {
        // SAFETY: the entry's offset comes from the code map.
        unsafe { self.patch(entry.at) };
        self.context.locals.osr.add_entry(entry);
    }

    pub(crate) fn remove_entry(&mut self, at: CodeOffset, shape: TapeShape) {
        if let Some(original) = self.context.locals.osr.remove_entry(at, shape) {
            // SAFETY: `patch` took that handler from this offset.
            unsafe { self.swap_handler(at, original) };
        }
    }

    pub(crate) fn take_osr_activity(&mut self) -> OsrActivity {
        mem::take(&mut self.context.locals.osr.activity)
    }

    /// # Safety
    /// A handler must start at `at`.
    unsafe fn patch(&mut self, at: CodeOffset) {
        if self.context.locals.osr.original(at).is_none() {
            let enter = handler_without_operands::<AnyCells, EnterMachineCode>();
            // SAFETY: the caller guarantees the offset, and this handler reads no operands.
            let original = unsafe { self.swap_handler(at, enter) };
            self.context.locals.osr.add_point(at, original, self.code.words.len());
        }
    }

    /// # Safety
    /// A handler must start at `at`. The new one must be right for its operands, or read none.
    unsafe fn swap_handler(&mut self, at: CodeOffset, handler: Handler) -> Handler {
        // SAFETY: an instruction's first word is its handler.
        unsafe { self.code.words[at.index()].as_mut_ptr().cast::<Handler>().replace(handler) }
    }
}

#[derive(Clone, Copy)]
struct EnterMachineCode;

impl<C: CellAccess> MicroOp<C> for EnterMachineCode {
    #[inline(always)]
    unsafe fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let OsrEntry { code, index, .. } =
            match cpu.locals.osr.action(cpu.locals.offset_of(cpu.hot.ip)) {
                Action::Enter(entry) => entry,
                Action::RequestCode => return Break(Next::Exit(Exit::Compile)),
                Action::Interpret(original) => return Break(Next::Handler(original)),
            };
        let pointer = cpu.hot.cell.addr() - cpu.machine.first_cell.addr();
        let machine = ptr::from_mut(cpu.machine).cast();
        // SAFETY: `install_entry` required code for this instruction and this machine, and the
        // tape has its shape. It needs and keeps the machine's invariants.
        let returned = unsafe { code(cpu.hot.frame, pointer, cpu.hot.fuel, index, machine) };
        cpu.machine.profile.ticks.helper_site().store(0, Relaxed);
        match returned.fuel {
            SIDE_EXIT => resume_after_side_exit(cpu),
            // SAFETY: the frame is still that of the function that was entered.
            _ => unsafe { finish_return(returned, cpu) },
        }
    }
}

/// Machine code has reached the function's `return`, and leaves its frame to be popped.
///
/// # Safety
/// The handler contract must hold.
#[inline(always)]
unsafe fn finish_return(Returned { fuel, pointer }: Returned, cpu: &mut Cpu<'_>) -> Flow {
    (cpu.hot.cell, cpu.hot.fuel) = (cpu.machine.first_cell.wrapping_add(pointer), fuel);
    // SAFETY: the caller's contract is passed on.
    unsafe { pop_frame(cpu) };
    let at = cpu.locals.offset_of(cpu.hot.ip);
    cpu.locals.osr.note_exit(ExitSite { at, reason: ExitReason::LeftRegion });
    cpu.machine.returns_left = cpu.machine.returns_left.saturating_sub(1);
    yield_if(fuel < 0 || cpu.machine.returns_left == 0)?;
    Break(Next::Jump(0))
}

#[inline(always)]
fn resume_after_side_exit(cpu: &mut Cpu<'_>) -> Flow {
    let SideExit { site, frame, pointer, fuel } = cpu.machine.jit.side_exit;
    cpu.hot.ip = cpu.locals.address_of(site.at);
    (cpu.hot.cell, cpu.hot.frame) = (cpu.machine.first_cell.wrapping_add(pointer), frame);
    cpu.hot.fuel = fuel;
    yield_if(fuel < 0)?;
    if site.reason != ExitReason::Sample {
        cpu.locals.osr.note_exit(site);
        cpu.machine.profile.count_side_exit(site);
    }
    // Entering the same machine code again would take the same exit for ever.
    match cpu.locals.osr.original(site.at).filter(|_| site.reason != ExitReason::LeftRegion) {
        Some(original) => Break(Next::Handler(original)),
        None => Break(Next::Jump(0)),
    }
}

#[inline(always)]
fn yield_if(is_due: bool) -> Flow {
    if is_due { Break(Next::Exit(Exit::Yield)) } else { Continue(()) }
}
