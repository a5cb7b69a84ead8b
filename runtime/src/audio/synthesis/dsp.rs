//! Envelopes, oscillators, filters and noise, from which the sounds are built.

use std::f32::consts::{PI, TAU};

use fastrand::Rng;

use crate::audio::clip::{CLIP_SAMPLES, SAMPLE_RATE};

pub(super) const SAMPLE_SECONDS: f32 = 1.0 / SAMPLE_RATE as f32;

/// Evaluates `sample` at each sample time of one second.
pub(super) fn render(mut sample: impl FnMut(f32) -> f32) -> Vec<f32> {
    (0..CLIP_SAMPLES).map(|index| sample(index as f32 * SAMPLE_SECONDS)).collect()
}

/// Interpolates between (time, value) points with smoothstep.
pub(super) fn envelope(points: &[(f32, f32)], time: f32) -> f32 {
    let later = points.partition_point(|&(at, _)| at <= time);
    let ((start, from), (end, to)) =
        (points[later.saturating_sub(1)], points[later.min(points.len() - 1)]);
    let fraction = if end > start { (time - start) / (end - start) } else { 0.0 };
    from + (to - from) * fraction * fraction * (3.0 - 2.0 * fraction)
}

/// Exponential decay from 1 with the time constant `lifetime`. It is 0 before time 0.
pub(super) fn decay(time: f32, lifetime: f32) -> f32 {
    if (0.0..20.0 * lifetime).contains(&time) { (-time / lifetime).exp() } else { 0.0 }
}

/// A decaying sine wave that starts at time 0.
pub(super) fn damped_sine(time: f32, frequency: f32, lifetime: f32) -> f32 {
    match decay(time, lifetime) {
        0.0 => 0.0,
        level => level * (TAU * frequency * time).sin(),
    }
}

pub(super) struct Noise(Rng);

impl Noise {
    pub(super) fn new(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    pub(super) fn white(&mut self) -> f32 {
        self.between(-1.0, 1.0)
    }

    pub(super) fn between(&mut self, low: f32, high: f32) -> f32 {
        low + (high - low) * self.0.f32()
    }

    /// Whether a random event, with a mean `rate` per second, occurs in this sample.
    pub(super) fn random_event(&mut self, rate: f32) -> bool {
        self.0.f32() < rate * SAMPLE_SECONDS
    }
}

/// An oscillator's phase, from 0 to 1.
#[derive(Default)]
pub(super) struct Phase(pub(super) f32);

impl Phase {
    /// Advances by one sample, and returns whether a new cycle has begun.
    pub(super) fn advance(&mut self, frequency: f32) -> bool {
        let reached = self.0 + frequency * SAMPLE_SECONDS;
        self.0 = reached.fract();
        reached >= 1.0
    }

    pub(super) fn harmonic(&self, number: f32) -> f32 {
        (TAU * number * self.0).sin()
    }
}

/// A band-pass state-variable filter, whose centre frequency can change with each sample.
#[derive(Clone, Copy, Default)]
pub(super) struct Resonator {
    velocity: f32,
    position: f32,
}

impl Resonator {
    /// Filters one sample. A higher `q` gives a narrower band, which rings for longer.
    pub(super) fn filter(&mut self, input: f32, frequency: f32, q: f32) -> f32 {
        let (gain, damping) = ((PI * frequency * SAMPLE_SECONDS).tan(), 1.0 / q);
        let velocity =
            (self.velocity + gain * (input - self.position)) / (1.0 + gain * (gain + damping));
        self.position += 2.0 * gain * velocity;
        self.velocity = 2.0 * velocity - self.velocity;
        velocity * damping
    }
}

/// Resonators in parallel, each given by its frequency, Q and gain.
pub(super) fn resonator_bank<const MODES: usize>(
    modes: [(f32, f32, f32); MODES],
) -> impl FnMut(f32) -> f32 {
    let mut resonators = [Resonator::default(); MODES];
    move |input| {
        let each = resonators.iter_mut().zip(modes);
        each.map(|(resonator, (frequency, q, strength))| {
            strength * resonator.filter(input, frequency, q)
        })
        .sum()
    }
}

/// Adds reverb from parallel comb filters, with the decay time `lifetime` and the level `wetness`.
pub(super) fn reverb(mut samples: Vec<f32>, lifetime: f32, wetness: f32) -> Vec<f32> {
    // In samples. They are prime, so that the echoes do not line up.
    const DELAYS: [usize; 8] = [613, 811, 1009, 1171, 1373, 1559, 1753, 1999];
    let dry = samples.clone();
    for delay in DELAYS {
        let feedback = decay(delay as f32 * SAMPLE_SECONDS, lifetime);
        let (mut echo, mut low_passed) = (vec![0.0; samples.len()], 0.0);
        for index in delay..samples.len() {
            low_passed += 0.6 * (dry[index - delay] + echo[index - delay] - low_passed);
            echo[index] = -feedback * low_passed;
            samples[index] += echo[index] * wetness / 4.0;
        }
    }
    samples
}
