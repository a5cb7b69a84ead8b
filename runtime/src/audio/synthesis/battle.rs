//! The built-in sounds of a battle.

use super::dsp::{Noise, damped_sine, decay, render};

/// A small bell, as a sum of modes. Each mode has a frequency ratio and a level.
fn bell(time: f32, frequency: f32, lifetime: f32) -> f32 {
    let modes = [(1.0, 1.0), (2.0, 0.35), (3.01, 0.15), (4.2, 0.08)];
    modes
        .iter()
        .map(|&(ratio, level)| level * damped_sine(time, frequency * ratio, lifetime / ratio))
        .sum()
}

/// A tap on a metal shield.
pub(in crate::audio) fn block() -> Vec<f32> {
    render(|time| 0.16 * bell(time, 988.0, 0.045) + 0.12 * damped_sine(time, 247.0, 0.012))
}

/// A crack, and three splinters of glass.
pub(in crate::audio) fn shatter() -> Vec<f32> {
    let mut noise = Noise::new(1);
    let splinters = [(0.0, 3100.0), (0.035, 4300.0), (0.08, 3700.0)];
    render(|time| {
        let glass: f32 =
            splinters.iter().map(|&(start, pitch)| damped_sine(time - start, pitch, 0.025)).sum();
        0.14 * noise.white() * decay(time, 0.02) + 0.07 * glass
    })
}

/// A thud with a falling pitch.
pub(in crate::audio) fn hit() -> Vec<f32> {
    let mut noise = Noise::new(2);
    render(|time| {
        0.4 * damped_sine(time, 70.0 + 90.0 * decay(time, 0.25), 0.13)
            + 0.2 * noise.white() * decay(time, 0.03)
    })
}

/// A rising major arpeggio.
pub(in crate::audio) fn victory() -> Vec<f32> {
    let notes = [(0.0, 587.3), (0.09, 740.0), (0.18, 880.0), (0.27, 1174.7)];
    render(|time| notes.iter().map(|&(start, pitch)| 0.13 * bell(time - start, pitch, 0.12)).sum())
}
