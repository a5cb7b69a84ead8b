//! The size and frame rate of a battle.

pub const WIDTH: usize = 640;
pub const HEIGHT: usize = 480;

pub const FRAMES_PER_SECOND: u32 = 60;
