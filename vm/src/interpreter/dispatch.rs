//! How a micro-op becomes a handler, and how one handler leads to the next.
//!
//! In an optimised build each handler ends with a tail call of the next. The hot state then never
//! leaves the processor's registers, and each handler has an indirect jump of its own for the
//! branch predictor to learn. Where the calls turn out to be real ones, a
//! [guard](super::stack_guard) sends the handlers back to a loop.

use std::hint::cold_path;
use std::ops::ControlFlow::{self, Break, Continue};

use super::cell_access::CellAccess;
use super::context::{Context, Handler, HotState, Word};
use super::cpu::Cpu;
use super::stack_guard::StackGuard;
use super::transfer::{self, Transfer};
use crate::machine::Exit;
#[cfg(vector_search)]
use crate::machine::vector_search;

/// Where control goes if a micro-op does not fall through.
pub(super) enum Next {
    /// To the instruction this many words from `ip`.
    Jump(isize),
    /// Likewise, at the cost of a step of fuel.
    Step(isize),
    /// To the instruction this many words past the end of this one.
    Skip(usize),
    /// To another handler, with the same `ip`. It must read no operands, or be the instruction's
    /// own handler that an OSR entry has replaced.
    Handler(Handler),
    /// Back to the driver.
    Exit(Exit),
}

pub(super) type Flow = ControlFlow<Next>;

/// Some operands, and a few lines of work on them, for cells accessed as `C`.
pub(super) trait MicroOp<C: CellAccess>: Copy {
    /// Whether it uses fuel without checking what is left, so that its handler must check.
    const USES_FUEL: bool = false;

    /// # Safety
    /// The [handler contract](super::cpu) must hold.
    unsafe fn run(&self, cpu: &mut Cpu<'_>) -> Flow;
}

impl<C: CellAccess> MicroOp<C> for () {
    #[inline(always)]
    unsafe fn run(&self, _: &mut Cpu<'_>) -> Flow {
        Continue(())
    }
}

/// A pair of micro-ops is a micro-op, which is all that it takes to build a superinstruction.
impl<C: CellAccess, A: MicroOp<C>, B: MicroOp<C>> MicroOp<C> for (A, B) {
    const USES_FUEL: bool = A::USES_FUEL || B::USES_FUEL;

    #[inline(always)]
    unsafe fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        // SAFETY: the caller's contract is passed on.
        unsafe {
            self.0.run(cpu)?;
            self.1.run(cpu)
        }
    }
}

/// Returns to the driver unconditionally.
impl<C: CellAccess> MicroOp<C> for Exit {
    #[inline(always)]
    unsafe fn run(&self, _: &mut Cpu<'_>) -> Flow {
        Break(Next::Exit(*self))
    }
}

pub(super) const fn handler_without_operands<C: CellAccess, M: MicroOp<C>>() -> Handler {
    const { assert!(size_of::<M>() == 0) };
    handle::<C, M>
}

/// One instruction of threaded code.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(super) struct Threaded<M> {
    handler: Handler,
    micro_op: M,
}

impl<M> Threaded<M> {
    pub(super) const WORDS: usize = size_of::<Self>() / size_of::<Word>();

    pub(super) fn new<C: CellAccess>(micro_op: M) -> Self
    where
        M: MicroOp<C>,
    {
        Self { handler: handle::<C, M>, micro_op }
    }

    /// For a micro-op that uses a vector search; `None` if this processor has no vectors.
    #[cfg(vector_search)]
    pub(super) fn with_vectors<C: CellAccess>(micro_op: M) -> Option<Self>
    where
        M: MicroOp<C>,
    {
        let handler = handle_with_vectors::<C, M>;
        vector_search::is_available().then_some(Self { handler, micro_op })
    }

    /// Copies the instruction to the start of `words`.
    #[inline(always)]
    pub(super) fn write_to(self, words: &mut [Word]) {
        const { assert!(align_of::<Self>() == size_of::<Word>()) };
        let room = &mut words[..Self::WORDS];
        // SAFETY: the room is as long as the instruction, and the write needs no alignment.
        unsafe { room.as_mut_ptr().cast::<Self>().write_unaligned(self) };
    }
}

/// # Safety
/// The handler contract must hold, with `ip` at a `Threaded<M>`.
#[inline(always)]
unsafe fn handle<C: CellAccess, M: MicroOp<C>>(
    ip: *const Word,
    cell: *mut u8,
    frame: *mut u64,
    fuel: i64,
    context: &mut Context,
) -> Option<Exit> {
    // SAFETY: the caller's contract is passed on, and the transfer is the handler's own.
    unsafe { transfer::complete(execute::<C, M>(ip, cell, frame, fuel, context), context) }
}

/// The one body of every handler.
///
/// # Safety
/// As for [`handle`].
#[inline(always)]
unsafe fn execute<C: CellAccess, M: MicroOp<C>>(
    ip: *const Word,
    cell: *mut u8,
    frame: *mut u64,
    fuel: i64,
    context: &mut Context,
) -> Transfer {
    let Context { machine, locals } = context;
    let mut cpu = Cpu { hot: HotState { ip, cell, frame, fuel }, machine, locals };
    // SAFETY: `Threaded::new` stores this handler only in front of an `M`.
    let flow = unsafe { (*ip.cast::<Threaded<M>>()).micro_op.run(&mut cpu) };
    let mut hot = cpu.hot;
    let following = ip.wrapping_add(Threaded::<M>::WORDS);
    let has_used_fuel = match flow {
        Continue(()) => {
            hot.ip = following;
            M::USES_FUEL
        }
        Break(Next::Skip(words)) => {
            hot.ip = following.wrapping_add(words);
            M::USES_FUEL
        }
        Break(Next::Jump(words)) => {
            hot.ip = hot.ip.wrapping_offset(words);
            M::USES_FUEL
        }
        Break(Next::Step(words)) => {
            hot.ip = ip.wrapping_offset(words);
            hot.fuel -= 1;
            true
        }
        Break(Next::Handler(handler)) => {
            // SAFETY: the handler is the instruction's own, or reads no operands.
            return unsafe { transfer::to_handler(handler, hot, context) };
        }
        Break(Next::Exit(exit)) => {
            cold_path();
            return transfer::to_loop(hot, context, Some(exit));
        }
    };
    if has_used_fuel && hot.fuel < 0 {
        cold_path();
        return transfer::to_loop(hot, context, Some(Exit::Yield));
    }
    if !context.locals.stack_guard.has_room() {
        cold_path();
        return transfer::to_loop(hot, context, None);
    }
    // SAFETY: the verifier proved that no function runs off its end and that targets exist, and a
    // group starts at each target.
    unsafe { transfer::to_handler(hot.handler(), hot, context) }
}

/// # Safety
/// As for [`handle`], and the processor must have the vector search's instructions.
#[cfg(vector_search)]
#[cfg_attr(target_arch = "x86_64", target_feature(enable = "avx2"))]
unsafe fn handle_with_vectors<C: CellAccess, M: MicroOp<C>>(
    ip: *const Word,
    cell: *mut u8,
    frame: *mut u64,
    fuel: i64,
    context: &mut Context,
) -> Option<Exit> {
    // SAFETY: the caller's contract is passed on.
    unsafe { handle::<C, M>(ip, cell, frame, fuel, context) }
}

/// Runs from the saved state until a handler exits.
///
/// # Safety
/// The machine's invariants must hold for the saved state.
pub(super) unsafe fn resume(context: &mut Context) -> Exit {
    context.locals.stack_guard = StackGuard::here();
    loop {
        let hot = context.locals.saved;
        // SAFETY: the caller guarantees it for the first handler, and each handler for the next.
        if let Some(exit) = unsafe { transfer::call(hot.handler(), hot, context) } {
            return exit;
        }
    }
}
