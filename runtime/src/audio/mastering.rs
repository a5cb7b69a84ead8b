//! Normalises the loudness of the built-in sounds, without clicks or clipping.

use super::clip::{CLIP_SAMPLES, Clip, SAMPLE_RATE, fade};

/// The ear integrates over about 300 ms, so loudness is measured on the loudest such window.
const WINDOW: usize = CLIP_SAMPLES * 3 / 10;
/// The soft limiter compresses samples above the knee, so that none reaches the ceiling.
const KNEE: f32 = 0.55;
const CEILING: f32 = 0.89;

#[derive(Clone, Copy)]
pub(super) enum Loudness {
    Whisper,
    Normal,
    Shout,
}

impl Loudness {
    /// The root mean square of the loudest window.
    fn level(self) -> f32 {
        match self {
            Self::Whisper => 0.06,
            Self::Normal => 0.1,
            Self::Shout => 0.19,
        }
    }
}

pub(super) fn master(mut samples: Vec<f32>, loudness: Loudness) -> Clip {
    samples.resize(CLIP_SAMPLES, 0.0);
    remove_dc_offset(&mut samples);
    fade(samples.iter_mut(), 0.003);
    fade(samples.iter_mut().rev(), 0.04);
    // Limiting lowers the level a little, so the gain is found by iteration.
    let with_gain =
        |gain: f32| samples.iter().map(|sample| soft_limit(sample * gain)).collect::<Vec<_>>();
    let mut gain = loudness.level() / level(&samples);
    for _ in 0..4 {
        gain *= loudness.level() / level(&with_gain(gain));
    }
    Clip::one_second(with_gain(gain))
}

/// A high-pass filter at 20 Hz.
fn remove_dc_offset(samples: &mut [f32]) {
    let mut mean = 0.0;
    for sample in samples {
        mean += (*sample - mean) * std::f32::consts::TAU * 20.0 / SAMPLE_RATE as f32;
        *sample -= mean;
    }
}

/// The root mean square of the loudest window.
fn level(samples: &[f32]) -> f32 {
    const HOP: usize = WINDOW / 30;
    let energies: Vec<f32> =
        samples.chunks(HOP).map(|hop| hop.iter().map(|sample| sample * sample).sum()).collect();
    let windows = energies.windows(WINDOW / HOP).map(|window| window.iter().sum::<f32>());
    (windows.fold(0.0, f32::max) / WINDOW as f32).sqrt()
}

fn soft_limit(sample: f32) -> f32 {
    match sample.abs() - KNEE {
        over if over > 0.0 => {
            (KNEE + (CEILING - KNEE) * (over / (CEILING - KNEE)).tanh()).copysign(sample)
        }
        _ => sample,
    }
}
