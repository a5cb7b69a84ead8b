//! The four instruments that play middle C, and the drum.

use std::f32::consts::{PI, TAU};

use super::dsp::{
    Noise, Phase, Resonator, SAMPLE_SECONDS, damped_sine, decay, envelope, render, resonator_bank,
    reverb,
};

const MIDDLE_C: f32 = 261.63;

/// Three slightly detuned stiff strings, struck at about an eighth of their length.
pub(in crate::audio) fn piano() -> Vec<f32> {
    const STIFFNESS: f32 = 3.5e-4;
    let mut partials = Vec::new();
    for number in (1..=22).map(|number| number as f32) {
        // Stiffness stretches the partials, and the felt of the hammer softens the high ones.
        let frequency = MIDDLE_C * number * (1.0 + STIFFNESS * (number * number - 1.0)).sqrt();
        let strength = (PI * number / 8.3).sin() / number / (1.0 + (frequency / 1800.0).powi(2));
        let lifetime = 0.9 / (1.0 + 0.22 * number);
        // Two-stage decay: the coupled strings die quickly, and the remaining one sustains.
        for (tuning, share, slowness) in [(0.9996, 0.8, 0.45), (1.0, 0.5, 2.0), (1.0005, 0.7, 0.5)]
        {
            partials.push((frequency * tuning, strength * share, lifetime * slowness));
        }
    }
    let mut noise = Noise::new(1);
    let mut soundboard = resonator_bank([(110.0, 4.0, 3.0), (330.0, 3.0, 1.5), (1200.0, 1.5, 0.3)]);
    render(|time| {
        let strings: f32 = partials
            .iter()
            .map(|&(hertz, strength, life)| strength * damped_sine(time, hertz, life))
            .sum();
        let damper = envelope(&[(0.8, 1.0), (0.98, 0.0)], time);
        strings * damper + soundboard(noise.white() * decay(time, 0.012))
    })
}

/// A plucked string as a Karplus-Strong delay line, filtered by the resonances of a wooden body.
pub(in crate::audio) fn guitar() -> Vec<f32> {
    const PLUCKED_AT: f32 = 0.14;
    // The low-pass filter delays by one sample. Interpolating the fraction keeps the note in tune.
    let period = 1.0 / (MIDDLE_C * SAMPLE_SECONDS) - 1.0;
    let (length, fraction) = (period as usize, period.fract());
    let mut noise = Noise::new(16);
    // The bridge senses the string's slope, which is constant on each side of the plucking point.
    let slope =
        |index| if (index as f32) < PLUCKED_AT * period { 1.0 - PLUCKED_AT } else { -PLUCKED_AT };
    let mut string: Vec<f32> =
        (0..length + 3).map(|index| slope(index) + 0.05 * noise.white()).collect();

    let mut wood = resonator_bank([
        (102.0, 10.0, 1.0),
        (204.0, 6.0, 1.6),
        (390.0, 5.0, 1.2),
        (800.0, 1.0, 0.5),
        (2600.0, 2.0, 0.2),
    ]);
    render(|time| {
        let back = |extra: usize| string[string.len() - length - extra];
        let low_passed =
            |extra| 0.25 * back(extra) + 0.5 * back(extra + 1) + 0.25 * back(extra + 2);
        let arriving = 0.99 * ((1.0 - fraction) * low_passed(0) + fraction * low_passed(1));
        string.push(arriving);
        wood(arriving) * envelope(&[(0.85, 1.0), (0.98, 0.0)], time)
    })
}

/// A chorus of flue pipes with reverb. Each starts with a puff of noise; low pipes attack slowest.
pub(in crate::audio) fn organ() -> Vec<f32> {
    // Each rank's pitch as a multiple of the note, its tuning, and its strength.
    const RANKS: [(f32, f32, f32); 6] = [
        (1.0, 1.0, 1.0),
        (2.0, 1.0006, 0.6),
        (3.0, 0.9995, 0.3),
        (4.0, 1.0004, 0.35),
        (6.0, 0.9996, 0.14),
        (8.0, 1.0003, 0.12),
    ];
    const PIPE_HARMONICS: [f32; 5] = [1.0, 0.35, 0.2, 0.07, 0.04];
    let (mut noise, mut mouths) = (Noise::new(17), [Resonator::default(); RANKS.len()]);
    let pipes = render(|time| {
        let pipe = |(&(multiple, tuning, strength), mouth): (&(f32, f32, f32), &mut Resonator)| {
            let frequency = MIDDLE_C * multiple * tuning;
            let harmonics = (1..).zip(PIPE_HARMONICS);
            let tone: f32 =
                harmonics.map(|(n, level)| level * (TAU * n as f32 * frequency * time).sin()).sum();
            let wind = mouth.filter(
                noise.white() * (0.1 + 2.5 * decay(time, 0.025)),
                3.0 * frequency,
                6.0,
            );
            strength * (tone * (1.0 - decay(time, 0.035 / multiple.sqrt())) + wind)
        };
        let valve = envelope(&[(0.0, 0.0), (0.01, 1.0), (0.76, 1.0), (0.82, 0.0)], time);
        valve * RANKS.iter().zip(&mut mouths).map(pipe).sum::<f32>()
    });
    reverb(pipes, 0.09, 0.35)
}

/// A brass tone whose pitch rises to the note. Brightness follows breath pressure, so the high
/// harmonics start last and end first.
pub(in crate::audio) fn horn() -> Vec<f32> {
    let (mut lips, mut noise) = (Phase::default(), Noise::new(14));
    let mut bell = resonator_bank([(480.0, 1.2, 1.0), (1150.0, 2.0, 0.45)]);
    let blown = render(|time| {
        let breath = envelope(
            &[(0.0, 0.0), (0.07, 1.0), (0.2, 0.85), (0.55, 0.95), (0.74, 0.85), (0.88, 0.0)],
            time,
        );
        let waver = 0.0015 * (TAU * 5.0 * time).sin();
        lips.advance(MIDDLE_C * (1.0 - 0.05 * decay(time, 0.025) + waver));
        let steepness = 0.78 * breath;
        let wave: f32 = (1..=24).map(|n| steepness.powi(n) * lips.harmonic(n as f32)).sum();
        bell(wave + 0.02 * breath * noise.white())
    });
    reverb(blown, 0.06, 0.25)
}

/// A circular membrane, whose pitch starts sharp after the strike, plus filtered noise for the
/// snares.
pub(in crate::audio) fn snare_drum() -> Vec<f32> {
    // The modes of a round membrane, as multiples of the lowest, and their strengths.
    const MODES: [(f32, f32); 7] = [
        (1.0, 1.0),
        (1.594, 0.7),
        (2.136, 0.45),
        (2.296, 0.4),
        (2.653, 0.3),
        (2.918, 0.25),
        (3.501, 0.15),
    ];
    let mut noise = Noise::new(4);
    let mut wires = resonator_bank([(1800.0, 1.0, 0.9), (4500.0, 0.9, 1.1), (9000.0, 1.0, 0.5)]);
    let hit = render(|time| {
        let time = time - 0.01;
        let stretched = time + 0.003 * (1.0 - decay(time, 0.02));
        let mode = |&(ratio, strength): &(f32, f32)| {
            strength * damped_sine(stretched, 185.0 * ratio, 0.06 / ratio.sqrt())
        };
        let skin: f32 = if time < 0.0 { 0.0 } else { MODES.iter().map(mode).sum() };
        let stick = noise.white() * decay(time, 0.002);
        0.55 * skin + stick + 1.3 * wires(noise.white() * decay(time, 0.075))
    });
    reverb(hit, 0.08, 0.3)
}
