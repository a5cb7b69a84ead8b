//! The size and frame rate of a battle.

pub(super) const WIDTH: usize = 640;
pub(super) const HEIGHT: usize = 480;

pub(crate) const FRAMES_PER_SECOND: u32 = 60;
