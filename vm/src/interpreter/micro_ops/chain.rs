//! Superinstructions in which any member may take its slow path.
//!
//! A handler that exits must not have changed anything, so normally only a group's first member may
//! exit. A *chain* lifts that rule: in the threaded code it is followed by a handler for the rest
//! of itself. If a later member must exit, control moves on to that handler, where it comes first.

use std::hint::cold_path;
use std::ops::ControlFlow::{Break, Continue};

use super::micro_op;
use crate::interpreter::dispatch::{MicroOp, Next, Threaded};

/// The next instruction must be a `Threaded<Rest>`.
#[derive(Clone, Copy)]
pub(crate) struct Chain<First, Rest>(pub(crate) First, pub(crate) Rest);

micro_op!(impl[First: MicroOp<C>, Rest: MicroOp<C>] Chain<First, Rest>, |Self(first, rest), cpu| {
    first.run(cpu)?;
    Break(match rest.run(cpu) {
        Continue(()) => Next::Skip(Threaded::<Rest>::WORDS),
        Break(Next::Skip(words)) => Next::Skip(Threaded::<Rest>::WORDS + words),
        Break(Next::Exit(_)) => {
            cold_path();
            Next::Skip(0)
        }
        Break(elsewhere) => elsewhere,
    })
});
