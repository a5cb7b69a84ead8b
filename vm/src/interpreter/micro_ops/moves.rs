//! Moves of the pointer, and the guards that keep folded offsets away from the ends of the tape.

use std::hint::cold_path;
use std::ops::ControlFlow::{Break, Continue};

use super::control::condition;
use super::micro_op;
use crate::interpreter::bounds::Bounds;
use crate::interpreter::cell_access::Distance;
use crate::interpreter::cpu::Cpu;
use crate::interpreter::dispatch::{Flow, Next};
use crate::interpreter::edge::Edge;
use crate::machine::Exit;

/// Follows a move that an end of the tape has cut short.
#[inline(always)]
pub(super) fn fail_if_fenced(cpu: &Cpu<'_>) -> Flow {
    if cpu.machine.tape.is_fenced() { Break(Next::Exit(Exit::LeftTape)) } else { Continue(()) }
}

/// A move by any distance.
#[derive(Clone, Copy)]
pub(crate) struct FarMove(pub(crate) i64);

micro_op!(FarMove, |&Self(by), cpu| match cpu.move_clamped::<C>(by) == by {
    true => Continue(()),
    false => fail_if_fenced(cpu),
});

condition!(Bounds, |bounds, cpu| bounds.contain(cpu.hot.cell));

/// A short move and then a guard. A guard that holds also shows that the move has stayed on the
/// tape, so one check does for both.
#[derive(Clone, Copy)]
pub(crate) struct GuardedMove<C> {
    pub(crate) by: Distance<C>,
    pub(crate) bounds: Bounds,
    pub(crate) slow: Edge,
}

micro_op!(GuardedMove<C>, |Self { by, bounds, slow }, cpu| {
    cpu.hot.cell = cpu.hot.cell.wrapping_offset(by.bytes(cpu.cell_type()));
    if bounds.contain(cpu.hot.cell) {
        return Continue(());
    }
    cold_path();
    let wanted = cpu.hot.cell;
    cpu.hot.cell = wanted.max(cpu.machine.first_cell).min(cpu.machine.last_cell);
    if cpu.hot.cell != wanted {
        fail_if_fenced(cpu)?;
    }
    if bounds.contain(cpu.hot.cell) { Continue(()) } else { slow.take(cpu) }
});
