//! UPL's data: typed cells, the tape that holds them, and the arrow dispatcher.

mod cell;
mod dispatcher;
mod event;
mod tape;

pub use cell::{CellType, Sentinel, power};
pub use dispatcher::{ArrowId, DASH_REACH, Effect, Side};
pub use event::{Event, Launch};
pub use tape::MIN_CELLS;

pub(crate) use dispatcher::Dispatcher;
#[cfg(jit)]
pub(crate) use tape::TapeShape;
pub(crate) use tape::{Tape, TapeImage};
