//! How one handler leads to the next.
//!
//! In an optimised build each handler ends by calling the next, which compiles to a jump. The hot
//! state then never leaves the processor's registers, and each handler has jumps of its own for
//! the branch predictor to learn. Where `build.rs` cannot count on those jumps, each handler
//! returns to a loop instead.

use std::hint::cold_path;
use std::ops::ControlFlow::{self, Break, Continue};

use super::cells::Cells;
use super::cpu::{Cpu, Hot, Machine};
use super::program::Word;

/// Why the handlers have stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Exit {
    /// The host is due a poll, or must take the output. `ip` is at the next instruction to run.
    Pause,
    /// A jump of a profiled run has found a sample due. `ip` is at its target.
    Sample,
    /// The driver must do the operation at `ip`.
    Escape,
    /// The call at `ip` needs a larger stack.
    StackFull,
    /// The instruction at `ip` must wait for a collection.
    Collect,
    /// The instruction at `ip` has found an error in the program.
    Fault,
    /// The scan at `ip` is at an end of the tape, and can never stop.
    Stuck,
    /// The gate at `ip` wants machine code.
    #[cfg(native)]
    Gate,
    Finished,
}

/// A way to leave an instruction before its end.
pub(super) enum Leave {
    /// For the instruction this many words from the start of this one.
    By(isize),
    /// Likewise, and burning a step of fuel.
    Stepping(isize),
    /// For the instruction this many words past the end of this one.
    Skipping(usize),
    /// For a handler without operands, which takes the place of the one at `ip`; or for the one
    /// whose place a gate has taken.
    Through(Handler),
    For(Exit),
}

pub(super) type Flow = ControlFlow<Leave>;

/// A piece of an instruction: some operands, and what to do with them on cells of kind `C`.
pub(super) trait Part<C: Cells>: Copy {
    /// Whether it may burn fuel without looking at what is left.
    const OVERDRAWS: bool = false;

    fn run(&self, cpu: &mut Cpu<'_>) -> Flow;
}

impl<C: Cells> Part<C> for () {
    #[inline(always)]
    fn run(&self, _: &mut Cpu<'_>) -> Flow {
        Continue(())
    }
}

/// Fusing two parts is no more than this.
impl<C: Cells, A: Part<C>, B: Part<C>> Part<C> for (A, B) {
    const OVERDRAWS: bool = A::OVERDRAWS || B::OVERDRAWS;

    #[inline(always)]
    fn run(&self, cpu: &mut Cpu<'_>) -> Flow {
        self.0.run(cpu)?;
        self.1.run(cpu)
    }
}

/// Returns `None` to ask the loop for the next handler.
pub(super) type Handler =
    unsafe fn(*const Word, *mut u8, *mut u64, i64, &mut Machine) -> Option<Exit>;

pub(super) const fn handler_without_operands<C: Cells, P: Part<C>>() -> Handler {
    const { assert!(size_of::<P>() == 0) };
    handle::<C, P>
}

/// One instruction of threaded code.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub(super) struct Threaded<P> {
    handler: Handler,
    part: P,
}

impl<P> Threaded<P> {
    pub(super) const WORDS: usize = size_of::<Self>() / size_of::<Word>();

    pub(super) fn new<C: Cells>(part: P) -> Self
    where
        P: Part<C>,
    {
        Self { handler: handle::<C, P>, part }
    }

    /// For a part that uses AVX2; `None` if this processor lacks it.
    #[cfg(target_arch = "x86_64")]
    pub(super) fn with_avx2<C: Cells>(part: P) -> Option<Self>
    where
        P: Part<C>,
    {
        let handler = handle_with_avx2::<C, P>;
        std::arch::is_x86_feature_detected!("avx2").then_some(Self { handler, part })
    }
}

/// # Safety
/// The invariants of [`Cpu`] must hold, with `ip` at a `Threaded<P>`.
#[inline(always)]
unsafe fn handle<C: Cells, P: Part<C>>(
    ip: *const Word,
    cell: *mut u8,
    frame: *mut u64,
    fuel: i64,
    machine: &mut Machine,
) -> Option<Exit> {
    // SAFETY: `Threaded::new` stores this handler only in front of a `P`.
    let part = unsafe { &(*ip.cast::<Threaded<P>>()).part };
    let mut cpu = Cpu { hot: Hot { ip, cell, frame, fuel }, machine };
    let following = ip.wrapping_add(Threaded::<P>::WORDS);
    let burns_fuel = match part.run(&mut cpu) {
        Continue(()) => {
            cpu.hot.ip = following;
            P::OVERDRAWS
        }
        Break(Leave::Skipping(words)) => {
            cpu.hot.ip = following.wrapping_add(words);
            P::OVERDRAWS
        }
        Break(Leave::By(words)) => {
            cpu.hot.ip = cpu.hot.ip.wrapping_offset(words);
            P::OVERDRAWS
        }
        Break(Leave::Stepping(words)) => {
            cpu.hot.ip = ip.wrapping_offset(words);
            cpu.hot.fuel -= 1;
            true
        }
        Break(Leave::Through(handler)) => {
            let Hot { ip, cell, frame, fuel } = cpu.hot;
            // SAFETY: the handler is the instruction's own, or reads no operands.
            return unsafe { handler(ip, cell, frame, fuel, cpu.machine) };
        }
        Break(Leave::For(exit)) => {
            cold_path();
            return park(cpu, Some(exit));
        }
    };
    if burns_fuel && cpu.hot.fuel < 0 {
        cold_path();
        return park(cpu, Some(Exit::Pause));
    }
    match cfg!(tail_calls) {
        // SAFETY: the verifier proved that no function runs off its end and that targets exist,
        // and a group starts at each target.
        true => unsafe { call_handler(cpu.hot, cpu.machine) },
        false => park(cpu, None),
    }
}

/// # Safety
/// As for [`handle`], and the processor must have AVX2.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2")]
unsafe fn handle_with_avx2<C: Cells, P: Part<C>>(
    ip: *const Word,
    cell: *mut u8,
    frame: *mut u64,
    fuel: i64,
    machine: &mut Machine,
) -> Option<Exit> {
    // SAFETY: the caller's promise is passed on.
    unsafe { handle::<C, P>(ip, cell, frame, fuel, machine) }
}

#[inline(always)]
fn park(cpu: Cpu<'_>, exit: Option<Exit>) -> Option<Exit> {
    cpu.machine.parked = cpu.hot;
    exit
}

/// # Safety
/// The invariants of [`Cpu`] must hold.
#[inline(always)]
unsafe fn call_handler(hot: Hot, machine: &mut Machine) -> Option<Exit> {
    // SAFETY: `ip` is at an instruction, and each starts with the handler for its own operands.
    unsafe { hot.ip.cast::<Handler>().read()(hot.ip, hot.cell, hot.frame, hot.fuel, machine) }
}

/// Runs from the parked state until a handler stops.
///
/// # Safety
/// The invariants of [`Cpu`] must hold for the machine and its parked state.
pub(super) unsafe fn resume(machine: &mut Machine) -> Exit {
    loop {
        // SAFETY: the caller vouches for the first handler, and each handler for the next.
        if let Some(exit) = unsafe { call_handler(machine.parked, machine) } {
            return exit;
        }
    }
}
