//! Sound effects made from impacts, friction and noise.

use super::dsp::{
    Noise, Phase, Resonator, SAMPLE_SECONDS, damped_sine, decay, envelope, render, resonator_bank,
    reverb,
};

/// A bite, as a burst of small cracks and a click of the teeth, then two muffled chews.
pub(in crate::audio) fn chomp() -> Vec<f32> {
    const BITES: [(f32, f32); 3] = [(0.03, 1.0), (0.42, 0.5), (0.7, 0.35)];
    let (mut noise, mut mouth, mut crack) = (Noise::new(5), Resonator::default(), 0.0);
    let mut crisp = resonator_bank([(2400.0, 2.0, 1.0), (5200.0, 1.5, 0.8)]);
    render(|time| {
        let (start, force) =
            BITES[BITES.partition_point(|&(start, _)| start <= time).saturating_sub(1)];
        let (openness, time) = (force * force, time - start);
        crack *= 0.985;
        if noise
            .random_event(envelope(&[(0.0, 0.0), (0.02, 500.0), (0.11, 900.0), (0.24, 0.0)], time))
        {
            crack += force * noise.between(0.3, 1.0).powi(3);
        }
        let cracks = crack * noise.white();
        let hollow = mouth.filter(cracks, envelope(&[(0.0, 1500.0), (0.18, 450.0)], time), 3.0);
        let met = time - 0.12;
        let teeth = damped_sine(met, 1900.0, 0.004) + 0.6 * damped_sine(met, 3300.0, 0.003);
        let jaw = damped_sine(met, 130.0, 0.035) + 0.6 * damped_sine(met, 260.0, 0.02);
        openness * (crisp(cracks) + 0.5 * teeth) + 3.5 * hollow + 0.45 * force * jaw
    })
}

/// A crowd in a hall. Each person claps at their own rate, and with their own resonance.
pub(in crate::audio) fn applause() -> Vec<f32> {
    let mut noise = Noise::new(6);
    let mut crowd = render(|_| 0.0);
    for _ in 0..26 {
        let (pace, cup) = (noise.between(3.5, 5.5), noise.between(700.0, 2600.0));
        let (gain, mut clap_at) = (noise.between(0.45, 1.0).powi(3), noise.between(0.0, 0.25));
        while clap_at < 0.9 {
            let mut hands =
                resonator_bank([(cup * noise.between(0.92, 1.08), 3.5, 1.0), (4500.0, 0.8, 0.22)]);
            let force =
                gain * envelope(&[(0.0, 0.6), (0.15, 1.0), (0.65, 1.0), (0.95, 0.3)], clap_at);
            let clap = crowd.iter_mut().skip((clap_at / SAMPLE_SECONDS) as usize).take(1500);
            for (index, sample) in clap.enumerate() {
                *sample +=
                    force * hands(noise.white() * decay(index as f32 * SAMPLE_SECONDS, 0.004));
            }
            clap_at += noise.between(0.9, 1.1) / pace;
        }
    }
    reverb(crowd, 0.1, 0.7)
}

/// A splash, then a trapped bubble whose pitch rises. A second, smaller drop follows.
pub(in crate::audio) fn water_drop() -> Vec<f32> {
    let (mut noise, mut splash) = (Noise::new(15), Resonator::default());
    let bubble = |time: f32, frequency: f32, lifetime: f32| {
        let risen = frequency * (1.0 + 0.19 * time / lifetime);
        damped_sine(time, risen, lifetime) * (1.0 - decay(time, 0.002))
    };
    let drops = render(|time| {
        let taps = decay(time - 0.05, 0.002) + 0.3 * decay(time - 0.4, 0.0015);
        let bubbles = bubble(time - 0.07, 720.0, 0.034) + 0.25 * bubble(time - 0.41, 1350.0, 0.018);
        0.7 * splash.filter(taps * noise.white(), 3500.0, 1.0) + bubbles
    });
    reverb(drops, 0.09, 0.3)
}

/// A reflex camera: the mirror flips up, the two curtains cross, the mirror drops, and a motor
/// winds the film on.
pub(in crate::audio) fn camera_shutter() -> Vec<f32> {
    // Each impact's time, its force, and how long its parts rattle.
    const IMPACTS: [(f32, f32, f32); 6] = [
        (0.04, 0.35, 0.004),
        (0.07, 1.0, 0.013),
        (0.1, 0.5, 0.006),
        (0.19, 0.7, 0.007),
        (0.225, 1.0, 0.018),
        (0.66, 0.35, 0.006),
    ];
    let (mut noise, mut gears) = (Noise::new(18), Phase::default());
    let mut metal = resonator_bank([
        (520.0, 5.0, 1.2),
        (1450.0, 9.0, 1.5),
        (2900.0, 12.0, 1.5),
        (4700.0, 10.0, 1.2),
        (7000.0, 1.2, 0.5),
    ]);
    render(|time| {
        let knocks: f32 =
            IMPACTS.iter().map(|&(at, force, rattle)| force * decay(time - at, rattle)).sum();
        gears.advance(envelope(&[(0.3, 90.0), (0.42, 210.0), (0.66, 190.0)], time));
        let motor = envelope(&[(0.3, 0.0), (0.35, 0.17), (0.62, 0.17), (0.67, 0.0)], time);
        metal(knocks * noise.white() + motor * (1.0 - gears.0).powi(6) * (1.0 + noise.white()))
    })
}

/// Stick-slip friction in a hinge. Each slip is an impulse into the resonances of the door.
pub(in crate::audio) fn door_creak() -> Vec<f32> {
    const SLIPS: [(f32, f32); 7] = [
        (0.0, 22.0),
        (0.2, 60.0),
        (0.4, 230.0),
        (0.52, 190.0),
        (0.68, 340.0),
        (0.85, 110.0),
        (1.0, 30.0),
    ];
    let (mut noise, mut hinge, mut grip) = (Noise::new(19), Phase::default(), 1.0);
    let mut door = resonator_bank([
        (190.0, 9.0, 1.0),
        (430.0, 16.0, 1.4),
        (770.0, 22.0, 1.8),
        (1180.0, 26.0, 2.0),
        (1730.0, 28.0, 1.5),
        (2650.0, 24.0, 0.9),
        (3900.0, 16.0, 0.4),
    ]);
    let creak = render(|time| {
        let rate = envelope(&SLIPS, time);
        let mut slip = 0.0;
        if hinge.advance(rate * grip) {
            grip = 1.0 + noise.white() * 0.6 / rate.sqrt();
            // Slower slips release more energy.
            slip = noise.between(0.75, 1.0) / rate.powf(0.35);
        }
        door(slip * envelope(&[(0.0, 0.4), (0.25, 1.0), (0.75, 1.0), (0.96, 0.0)], time))
    });
    reverb(creak, 0.04, 0.25)
}
