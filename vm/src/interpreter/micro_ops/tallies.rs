//! The counters that a profile needs besides those of its edges, and a debugger's stop points. In
//! any other run they do nothing.

use std::num::NonZeroU16;

use super::moves::GuardedMove;
use super::{fallible, infallible, micro_op};
use crate::bytecode::{Cell, Register, TallyId};
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::MicroOp;
use crate::machine::{EdgeKind, Exit, Machine, WideCounter};
use crate::profile::series::wrapped_sum;

impl Cpu<'_> {
    #[inline(always)]
    fn counter(&mut self, TallyId(counter): TallyId) -> Option<&mut WideCounter> {
        self.machine.profile.tallies.get_mut(counter as usize)
    }

    #[inline(always)]
    fn tally(&mut self, tally: TallyId, count: u64) {
        self.counter(tally).into_iter().for_each(|counter| counter.add(count));
    }
}

/// Yields for a sample if one is due, and otherwise counts one.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint(pub(crate) TallyId);

fallible!(Checkpoint, |Self(tally), cpu| {
    let profile = &mut cpu.machine.profile;
    profile.has_yielded = profile.ticks.is_due() && !profile.has_yielded;
    (!profile.has_yielded).then(|| cpu.tally(tally, 1)).ok_or(Exit::Yield)
});

/// Counts a block of a debugged run, or exits if the run may have to stop in it.
#[derive(Clone, Copy)]
pub(crate) struct StopPoint(pub(crate) TallyId);

fallible!(StopPoint, |Self(tally), cpu| {
    let (frame, cell) = (cpu.hot.frame.addr(), cpu.hot.cell.addr());
    let Machine { stops, cell_type, .. } = cpu.machine;
    stops.try_pass(tally, frame, cell, || cell_type.width()).then_some(()).ok_or(Exit::StopPoint)
});

/// Counts the back edges of a loop that is one handler. Only they use fuel in it.
#[derive(Clone, Copy)]
pub(crate) struct CountedLoop<M>(pub(crate) M);

micro_op!(impl[M: MicroOp<C>] CountedLoop<M>, |Self(body), cpu| {
    let (fuel, flow) = (cpu.hot.fuel, body.run(cpu));
    cpu.count_edge(EdgeKind::Terminator, fuel.abs_diff(cpu.hot.fuel));
    flow
});

#[derive(Clone, Copy)]
pub(crate) struct TallyIf {
    pub(crate) tally: TallyId,
    pub(crate) key: Register,
    pub(crate) is_zero: bool,
}

infallible!(TallyIf, |Self { tally, key, is_zero }, cpu| {
    let holds = (cpu.register(key) == 0) == is_zero;
    cpu.tally(tally, holds.into())
});

#[derive(Clone, Copy)]
pub(crate) struct TallyCell {
    pub(crate) tally: TallyId,
    pub(crate) cell: Cell,
    pub(crate) factor: u64,
    pub(crate) amount: u64,
}

infallible!(TallyCell, |Self { tally, cell, factor, amount }, cpu| {
    let count = cpu.wrap::<C>(cpu.get::<C>(cell).wrapping_mul(factor).wrapping_add(amount));
    cpu.tally(tally, count)
});

#[derive(Clone, Copy)]
pub(crate) struct TallySeries {
    pub(crate) first: TallyCell,
    pub(crate) times: Register,
    pub(crate) increment: u64,
}

infallible!(TallySeries, |Self { first, times, increment }, cpu| {
    let start = cpu.get::<C>(first.cell).wrapping_mul(first.factor).wrapping_add(first.amount);
    let sum = wrapped_sum(cpu.register(times), start, increment, cpu.cell_type().bits());
    cpu.counter(first.tally).into_iter().for_each(|counter| counter.add_wide(sum))
});

#[derive(Clone, Copy)]
pub(crate) struct TallyFrom(pub(crate) Cell);

infallible!(TallyFrom, |Self(cell), cpu| {
    cpu.machine.profile.scan_start = cpu.address::<C>(cell).addr()
});

/// The move before a scan. It records where the scan starts.
#[derive(Clone, Copy)]
pub(crate) struct RecordScanStart<C>(pub(crate) GuardedMove<C>);

micro_op!(RecordScanStart<C>, |Self(guarded_move), cpu| {
    let distance = guarded_move.by.bytes(cpu.cell_type());
    let (first, last) = (cpu.machine.first_cell.addr(), cpu.machine.last_cell.addr());
    let start = cpu.hot.cell.addr().wrapping_add_signed(distance);
    cpu.machine.profile.scan_start = start.max(first).min(last);
    guarded_move.run(cpu)
});

#[derive(Clone, Copy)]
pub(crate) struct TallyTravel {
    pub(crate) tally: TallyId,
    pub(crate) cell: Cell,
    pub(crate) stride: NonZeroU16,
}

infallible!(TallyTravel, |Self { tally, cell, stride }, cpu| {
    let bytes = cpu.address::<C>(cell).addr().abs_diff(cpu.machine.profile.scan_start);
    let cells = bytes / C::width(cpu.cell_type());
    // The last move may have stopped short, at an end of the tape.
    let moves = if stride.get() == 1 { cells } else { cells.div_ceil(stride.get().into()) };
    cpu.tally(tally, moves as u64)
});
