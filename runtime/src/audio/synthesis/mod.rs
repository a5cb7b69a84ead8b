//! Synthesis of the sounds that are not speech, each from a small physical model.
//!
//! Each function returns one second of samples. Times are in seconds and frequencies in hertz. All
//! noise is seeded, so the output is deterministic.

pub(super) mod animals;
pub(super) mod battle;
pub(super) mod instruments;
pub(super) mod noises;

mod dsp;
