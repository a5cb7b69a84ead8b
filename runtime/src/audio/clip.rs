//! PCM audio that is ready to play.

use std::sync::Arc;

/// In hertz. A millisecond is a whole number of samples.
pub const SAMPLE_RATE: u32 = 48_000;
/// Every Auphics sound lasts one second.
pub(super) const CLIP_SAMPLES: usize = SAMPLE_RATE as usize;
/// Reading a little over a second shows whether a file is too long for a clip.
pub(super) const READ_SECONDS: f32 = 1.05;

/// Mono 16-bit little-endian PCM, which WAV files and all the players accept.
#[derive(Clone)]
pub struct Clip(pub(super) Arc<[u8]>);

impl Clip {
    /// In the range -1 to 1.
    pub fn samples(&self) -> impl Iterator<Item = f32> {
        self.0.as_chunks().0.iter().map(|&bytes| f32::from(i16::from_le_bytes(bytes)) / 32768.0)
    }

    /// Truncates the samples to one second, or pads them with silence.
    pub(super) fn one_second(mut samples: Vec<f32>) -> Self {
        samples.resize(CLIP_SAMPLES, 0.0);
        Self::from_samples(samples.into_iter())
    }

    /// Quantises samples in the range -1 to 1.
    pub(super) fn from_samples(samples: impl Iterator<Item = f32>) -> Self {
        let bytes = |sample: f32| ((sample * 32768.0).round() as i16).to_le_bytes();
        Self(samples.flat_map(bytes).collect())
    }
}

/// Fades the samples in, to avoid a click. Given a reversed iterator, it fades them out.
pub(super) fn fade<'a>(samples: impl Iterator<Item = &'a mut f32>, seconds: f32) {
    let length = (seconds * SAMPLE_RATE as f32) as usize;
    for (index, sample) in samples.take(length).enumerate() {
        *sample *= (index as f32 / length as f32 * std::f32::consts::FRAC_PI_2).sin().powi(2);
    }
}
