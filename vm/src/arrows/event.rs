//! The events that a run reports to a battle.

use super::dispatcher::{ArrowId, Effect, Side};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Launch {
    pub arrow: ArrowId,
    pub side: Side,
    pub effect: Effect,
    pub is_destroyed: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    /// It comes before the arrow's operation.
    Launch(Launch),
    /// A `(` call from this side has finished its operation.
    Dash(Side),
    SetSpeed(u64),
    SetVisible(u64),
    /// The program is in a loop that launches no arrow, and so can never end.
    Stalled,
}
