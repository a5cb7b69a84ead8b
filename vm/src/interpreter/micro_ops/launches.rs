//! The instructions for the arrow dispatcher.

use super::control::condition;
use super::infallible;
use crate::arrows::{DASH_REACH, Side};
use crate::bytecode::{Cell, Register};

/// Launches an arrow, and holds if it survives.
#[derive(Clone, Copy)]
pub(crate) struct Launch(pub(crate) Option<Side>);

condition!(Launch, |Self(side), cpu| cpu.machine.dispatcher.launch(side));

#[derive(Clone, Copy)]
pub(crate) struct Count(pub(crate) u32);

infallible!(Count, |Self(launches), cpu| cpu.machine.dispatcher.count(launches.into()));

#[derive(Clone, Copy)]
pub(crate) struct CountIterations {
    pub(crate) iterations: Cell,
    pub(crate) launches: u32,
}

infallible!(CountIterations, |Self { iterations, launches }, cpu| {
    let total = u128::from(cpu.get::<C>(iterations)) * u128::from(launches);
    cpu.machine.dispatcher.count(total)
});

#[derive(Clone, Copy)]
pub(crate) struct RandomSide(pub(crate) Register);

infallible!(RandomSide, |Self(to), cpu| {
    cpu.set_register(to, cpu.machine.dispatcher.random_side() as u64)
});

#[derive(Clone, Copy)]
pub(crate) struct Dash {
    pub(crate) side: Side,
    pub(crate) reach: u8,
}

infallible!(Dash, |Self { side, reach }, cpu| cpu.machine.dispatcher.dash(side, reach));

#[derive(Clone, Copy)]
pub(crate) struct DashFrom(pub(crate) Register);

infallible!(DashFrom, |Self(register), cpu| {
    let side = Side::from_bits(cpu.register(register));
    cpu.machine.dispatcher.dash(side, DASH_REACH)
});
