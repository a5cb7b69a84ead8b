//! Control-flow edges.
//!
//! In native code an edge's distance is compiled into a handler, as `near_jumps` explains. In
//! WebAssembly one more dispatch costs more than that gains, so only a counted edge has a handler.

#[cfg(not(target_family = "wasm"))]
mod near_jumps;

use std::ops::ControlFlow::Break;

use super::cell_access::{AnyCells, CellAccess};
use super::context::Handler;
use super::cpu::Cpu;
use super::dispatch::{Flow, MicroOp, Next, handler_without_operands};
use crate::machine::{EdgeKind, Exit};

/// A jump from the start of one instruction to the start of another. A back edge is a step.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    #[cfg(not(target_family = "wasm"))]
    handler: Handler,
    #[cfg(target_family = "wasm")]
    handler: Option<Handler>,
    words: isize,
}

#[cfg(target_family = "wasm")]
impl Edge {
    pub(super) fn new(words: isize) -> Self {
        Self { handler: None, words }
    }

    /// One that counts how often it is taken, for code that is decoded for a profile.
    pub(super) fn counted(words: isize, kind: EdgeKind) -> Self {
        Self { handler: Some(counted_far_jump(kind)), words }
    }

    #[inline(always)]
    pub(super) fn take(&self, cpu: &mut Cpu<'_>) -> Flow {
        let Some(handler) = self.handler else {
            return jump(self.words);
        };
        std::hint::cold_path();
        cpu.locals.jump_words = self.words;
        Break(Next::Handler(handler))
    }
}

impl<C: CellAccess> MicroOp<C> for Edge {
    #[inline(always)]
    unsafe fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        self.take(cpu)
    }
}

#[inline(always)]
fn jump(words: isize) -> Flow {
    Break(if words <= 0 { Next::Step(words) } else { Next::Jump(words) })
}

/// # Safety
/// The handler contract must hold, in code that was decoded for a profile.
#[inline(always)]
unsafe fn counted_jump(words: isize, kind: EdgeKind, cpu: &mut Cpu<'_>) -> Flow {
    // SAFETY: the caller's contract is passed on.
    unsafe { cpu.count_edge(kind, 1) };
    if !cpu.machine.profile.ticks.is_due() {
        return jump(words);
    }
    cpu.hot.ip = cpu.hot.ip.wrapping_offset(words);
    cpu.hot.fuel -= i64::from(words <= 0);
    Break(Next::Exit(Exit::Sample))
}

#[derive(Clone, Copy)]
struct CountedFarJump<const IS_GUARD: bool>;

impl<C: CellAccess, const IS_GUARD: bool> MicroOp<C> for CountedFarJump<IS_GUARD> {
    #[inline(always)]
    unsafe fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        let kind = if IS_GUARD { EdgeKind::Guard } else { EdgeKind::Terminator };
        // SAFETY: only code for a profile has counted edges.
        unsafe { counted_jump(cpu.locals.jump_words, kind, cpu) }
    }
}

fn counted_far_jump(kind: EdgeKind) -> Handler {
    match kind {
        EdgeKind::Guard => handler_without_operands::<AnyCells, CountedFarJump<true>>(),
        EdgeKind::Terminator => handler_without_operands::<AnyCells, CountedFarJump<false>>(),
    }
}
