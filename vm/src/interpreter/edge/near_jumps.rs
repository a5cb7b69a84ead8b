//! Edges whose distance is compiled into a handler.
//!
//! A jump that loads its distance stalls all later instructions, because none can find its
//! operands until the load completes. One that adds a constant does not: the processor predicts
//! the handler, and with it the distance. So there is a tiny handler for each short distance, and
//! taking an edge means dispatching to one.

use std::ops::ControlFlow::Break;

use super::{Edge, counted_far_jump, counted_jump, jump};
use crate::interpreter::cell_access::{AnyCells, CellAccess};
use crate::interpreter::context::Handler;
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Flow, MicroOp, Next, handler_without_operands};
use crate::machine::EdgeKind;

impl Edge {
    pub(in crate::interpreter) fn new(words: isize) -> Self {
        let far = handler_without_operands::<AnyCells, FarJump>();
        Self { handler: near(&NEAR_JUMPS, words).unwrap_or(far), words }
    }

    /// One that counts how often it is taken, for code that is decoded for a profile.
    pub(in crate::interpreter) fn counted(words: isize, kind: EdgeKind) -> Self {
        let near = near(&COUNTED_NEAR_JUMPS, words).filter(|_| kind == EdgeKind::Terminator);
        Self { handler: near.unwrap_or(counted_far_jump(kind)), words }
    }

    #[inline(always)]
    pub(in crate::interpreter) fn take(&self, cpu: &mut Cpu<'_>) -> Flow {
        cpu.locals.jump_words = self.words;
        Break(Next::Handler(self.handler))
    }
}

fn near(handlers: &[[Handler; 16]; 16], words: isize) -> Option<Handler> {
    handlers.as_flattened().get(usize::try_from(words - MIN_NEAR_WORDS).ok()?).copied()
}

#[derive(Clone, Copy)]
struct NearJump<const WORDS: isize>;

impl<C: CellAccess, const WORDS: isize> MicroOp<C> for NearJump<WORDS> {
    #[inline(always)]
    unsafe fn run(&self, _: &mut Cpu<'_>) -> Flow {
        jump(WORDS)
    }
}

#[derive(Clone, Copy)]
struct FarJump;

impl<C: CellAccess> MicroOp<C> for FarJump {
    #[inline(always)]
    unsafe fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        jump(cpu.locals.jump_words)
    }
}

#[derive(Clone, Copy)]
struct CountedNearJump<const WORDS: isize>;

impl<C: CellAccess, const WORDS: isize> MicroOp<C> for CountedNearJump<WORDS> {
    #[inline(always)]
    unsafe fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        // SAFETY: only code for a profile has counted edges.
        unsafe { counted_jump(WORDS, EdgeKind::Terminator, cpu) }
    }
}

const MIN_NEAR_WORDS: isize = -128;

/// The handlers for the 256 short distances in order, sixteen to a row.
macro_rules! near_jumps {
    ($jump:ident) => { near_jumps!(@digits $jump 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15) };
    (@digits $jump:ident $($digit:literal)*) => { near_jumps!(@rows $jump [$($digit)*] $($digit)*) };
    (@rows $jump:ident $digits:tt $($high:literal)*) => { [$(near_jumps!(@row $jump $high $digits)),*] };
    (@row $jump:ident $high:literal [$($low:literal)*]) => {
        [$(handler_without_operands::<AnyCells, $jump<{ MIN_NEAR_WORDS + $high * 16 + $low }>>()),*]
    };
}

static NEAR_JUMPS: [[Handler; 16]; 16] = near_jumps!(NearJump);
static COUNTED_NEAR_JUMPS: [[Handler; 16]; 16] = near_jumps!(CountedNearJump);
