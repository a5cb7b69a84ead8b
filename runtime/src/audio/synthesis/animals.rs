//! Animal calls, from a source-filter model: vocal-fold pulses and breath noise, shaped by
//! formants.

use std::f32::consts::TAU;

use super::dsp::{Noise, Phase, Resonator, envelope, render, reverb};

/// The (time, value) points of an envelope.
type Envelope = &'static [(f32, f32)];

/// The parameters of one call, which starts at time 0.
struct AnimalCall {
    amplitude: Envelope,
    pitch: Envelope,
    /// The frequency and gain of each formant. The first two follow the jaw and the lips.
    formants: [(Envelope, f32); 4],
    q: f32,
    /// The jitter and shimmer: how much period and amplitude vary from one cycle to the next.
    roughness: f32,
    breathiness: f32,
}

impl AnimalCall {
    fn voice(&self, seed: u64) -> impl FnMut(f32) -> f32 {
        let (mut noise, mut folds) = (Noise::new(seed), Phase::default());
        let mut tract = [Resonator::default(); 4];
        let (mut jitter, mut force, mut is_odd) = (1.0, 1.0, false);
        move |time| {
            let pitch = envelope(self.pitch, time) * jitter;
            if folds.advance(pitch) {
                // Strained folds alternate strong and weak cycles, which adds a subharmonic.
                is_odd = !is_odd;
                jitter = 1.0 + 0.25 * self.roughness * noise.white();
                force = 1.0 + self.roughness * (noise.white() + if is_odd { 0.7 } else { -0.7 });
            }
            let harmonics = (1..=(7000.0 / envelope(self.pitch, time)) as u16).map(f32::from);
            let pulse: f32 = harmonics.map(|number| folds.harmonic(number) / number).sum();
            let breath = self.breathiness * noise.white() * (1.5 - folds.0);
            let source = envelope(self.amplitude, time) * (force * pulse + breath);
            let formants = tract.iter_mut().zip(&self.formants);
            formants
                .map(|(cavity, (hertz, strength))| {
                    strength * cavity.filter(source, envelope(hertz, time), self.q)
                })
                .sum()
        }
    }
}

/// Two barks. In each, the formants and the pitch rise quickly and fall as the mouth opens and
/// shuts.
pub(in crate::audio) fn bark() -> Vec<f32> {
    const WOOF: AnimalCall = AnimalCall {
        amplitude: &[(0.0, 0.0), (0.015, 0.8), (0.05, 1.0), (0.11, 0.6), (0.2, 0.0)],
        pitch: &[(0.0, 260.0), (0.045, 500.0), (0.1, 420.0), (0.2, 210.0)],
        formants: [
            (&[(0.0, 380.0), (0.05, 800.0), (0.2, 360.0)], 1.0),
            (&[(0.0, 900.0), (0.05, 1450.0), (0.2, 850.0)], 1.0),
            (&[(0.0, 2200.0), (0.05, 2500.0), (0.2, 2100.0)], 0.5),
            (&[(0.0, 3500.0)], 0.25),
        ],
        q: 5.0,
        roughness: 0.3,
        breathiness: 1.3,
    };
    let (mut first, mut second) = (WOOF.voice(2), WOOF.voice(3));
    reverb(render(|time| first(time - 0.04) + 0.9 * second((time - 0.44) * 0.93)), 0.05, 0.3)
}

/// A nasal onset, then formants that move from "ee" through "ah" to "oo".
pub(in crate::audio) fn meow() -> Vec<f32> {
    const MEOW: AnimalCall = AnimalCall {
        amplitude: &[
            (0.02, 0.0),
            (0.07, 0.25),
            (0.13, 0.35),
            (0.26, 1.0),
            (0.55, 0.85),
            (0.92, 0.0),
        ],
        pitch: &[(0.0, 470.0), (0.28, 720.0), (0.5, 680.0), (0.95, 420.0)],
        formants: [
            (&[(0.1, 520.0), (0.22, 850.0), (0.42, 1400.0), (0.85, 650.0)], 1.0),
            (&[(0.1, 2600.0), (0.2, 3200.0), (0.45, 2200.0), (0.85, 1250.0)], 1.5),
            (&[(0.1, 4300.0), (0.85, 3600.0)], 0.7),
            (&[(0.0, 5600.0)], 0.3),
        ],
        q: 6.0,
        roughness: 0.025,
        breathiness: 0.08,
    };
    render(MEOW.voice(3))
}

/// A low, rough source and low formants, with an amplitude flutter at about 24 Hz.
pub(in crate::audio) fn growl() -> Vec<f32> {
    const GROWL: AnimalCall = AnimalCall {
        amplitude: &[(0.0, 0.0), (0.12, 0.7), (0.5, 1.0), (0.75, 0.85), (0.97, 0.0)],
        pitch: &[(0.0, 70.0), (0.5, 98.0), (1.0, 66.0)],
        formants: [
            (&[(0.0, 240.0), (0.5, 380.0), (1.0, 250.0)], 1.0),
            (&[(0.0, 680.0), (0.5, 880.0), (1.0, 650.0)], 1.0),
            (&[(0.0, 1500.0)], 0.4),
            (&[(0.0, 2400.0)], 0.15),
        ],
        q: 4.0,
        roughness: 0.5,
        breathiness: 0.7,
    };
    let mut voice = GROWL.voice(20);
    render(|time| {
        let flutter = 24.0 * time + 0.3 * (TAU * 2.3 * time).sin();
        voice(time) * (1.0 + 0.65 * (TAU * flutter).sin())
    })
}
