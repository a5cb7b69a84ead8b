//! Mixes a battle's sound effects, which can overlap.

use super::clip::{Clip, SAMPLE_RATE};
use super::effect::SoundEffect;

/// Starting an effect beyond this many stops the oldest.
const MAX_VOICES: usize = 16;

#[derive(Default)]
pub(super) struct Mixer {
    /// The effects that are playing, oldest first, each with the number of samples played.
    voices: Vec<(SoundEffect, usize)>,
    /// The time since the battle began, in samples. Captions are stamped with it.
    game_time: u64,
}

impl Mixer {
    pub(super) fn start(&mut self, effect: &SoundEffect) {
        self.voices.drain(..(self.voices.len() + 1).saturating_sub(MAX_VOICES));
        self.voices.push((effect.clone(), 0));
    }

    pub(super) fn advance_game_time(&mut self, samples: usize) {
        self.game_time += samples as u64;
    }

    pub(super) fn game_seconds(&self) -> f64 {
        self.game_time as f64 / f64::from(SAMPLE_RATE)
    }

    /// Mixes the next `length` samples.
    pub(super) fn mix(&mut self, length: usize) -> Clip {
        let mut sum = vec![0.0; length];
        self.voices.retain_mut(|(effect, played)| {
            let samples = effect.samples();
            sum.iter_mut().zip(&samples[*played..]).for_each(|(sum, sample)| *sum += sample);
            *played += length;
            *played < samples.len()
        });
        // `tanh` is a soft limiter, so many voices at once do not clip.
        Clip::from_samples(sum.into_iter().map(f32::tanh))
    }
}
