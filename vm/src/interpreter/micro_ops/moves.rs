//! Moves of the pointer, and the guards that keep folded offsets away from the ends of the tape.

use std::hint::cold_path;
use std::ops::ControlFlow::Continue;

use super::control::condition;
use super::{infallible, micro_op};
use crate::interpreter::bounds::Bounds;
use crate::interpreter::cell_access::Distance;
use crate::interpreter::edge::Edge;

/// A move by any distance.
#[derive(Clone, Copy)]
pub(crate) struct FarMove(pub(crate) i64);

infallible!(FarMove, |Self(by), cpu| cpu.move_clamped::<C>(by));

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
    cpu.hot.cell = cpu.hot.cell.max(cpu.machine.first_cell).min(cpu.machine.last_cell);
    if bounds.contain(cpu.hot.cell) { Continue(()) } else { slow.take(cpu) }
});
