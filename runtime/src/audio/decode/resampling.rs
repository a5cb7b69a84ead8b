//! Changes the sample rate by band-limited interpolation, with a windowed sinc.
//!
//! The filter removes what is above half the lower rate. Otherwise a tone that is too high for the
//! new rate would come back as a lower one, and raising the rate would add mirror images.

use std::f32::consts::PI;

/// How far the kernel reaches on each side, in samples at the lower rate.
const RADIUS: usize = 32;
/// Kernel values for each such sample. Those between them are interpolated.
const RESOLUTION: usize = 128;
/// As a share of half the lower rate. The window spreads the cutoff by the remaining share.
const CUTOFF: f32 = 0.91;

pub(super) fn resample(samples: Vec<f32>, from: u32, to: u32) -> Vec<f32> {
    if from == to {
        return samples;
    }
    let kernel: Vec<_> =
        (0..=RADIUS * RESOLUTION).map(|at| kernel(at as f32 / RESOLUTION as f32)).collect();
    let step = f64::from(from) / f64::from(to);
    let reach = RADIUS as f64 * step.max(1.0);
    let scale = (RADIUS * RESOLUTION) as f64 / reach;
    let interpolate = |position: f64| {
        let (mut sum, mut total) = (0.0, 0.0);
        let (first, end) = ((position - reach).ceil() as usize, (position + reach).ceil() as usize);
        for (index, &sample) in samples.iter().enumerate().take(end).skip(first) {
            let distance = ((index as f64 - position).abs() * scale) as f32;
            let Some(&[near, far]) = kernel[distance as usize..].first_chunk() else { continue };
            let weight = near + (far - near) * (distance - distance as usize as f32);
            (sum, total) = (sum + weight * sample, total + weight);
        }
        // Dividing by the weights keeps the level at the ends, where part of the kernel is unused.
        sum / total
    };
    let length = (samples.len() as u64 * u64::from(to)).div_ceil(from.into());
    let last = samples.len().saturating_sub(1) as f64;
    (0..length).map(|index| interpolate((index as f64 * step).min(last))).collect()
}

/// A sinc under a Blackman window.
fn kernel(distance: f32) -> f32 {
    let (phase, angle) = (PI * CUTOFF * distance, PI * distance / RADIUS as f32);
    let sinc = if phase == 0.0 { 1.0 } else { phase.sin() / phase };
    sinc * (0.42 + 0.5 * angle.cos() + 0.08 * (2.0 * angle).cos())
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    fn tone(hertz: u32, rate: u32) -> Vec<f32> {
        (0..rate / 10)
            .map(|at| (TAU * f64::from(hertz) * f64::from(at) / f64::from(rate)).sin() as f32)
            .collect()
    }

    /// The greatest difference, away from the ends.
    fn distance(first: &[f32], second: &[f32]) -> f32 {
        first
            .iter()
            .zip(second)
            .take(3000)
            .skip(1800)
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f32::max)
    }

    #[test]
    fn a_tone_that_both_rates_hold_is_kept_and_nothing_is_added() {
        for (hertz, rate) in [(300, 1_000), (3_000, 8_000), (15_000, 44_100), (18_000, 767_999)] {
            let heard = resample(tone(hertz, rate), rate, 48_000);
            assert!(heard.len().abs_diff(4_800) <= 1);
            assert!(distance(&heard, &tone(hertz, 48_000)) < 0.002, "{rate}");
        }
    }

    #[test]
    fn a_tone_that_is_too_high_is_removed() {
        for (hertz, rate) in [(24_100, 50_000), (32_000, 192_000), (47_000, 96_000)] {
            let heard = resample(tone(hertz, rate), rate, 48_000);
            assert!(distance(&heard, &[0.0; 4_800]) < 0.002, "{rate}");
        }
    }

    #[test]
    fn a_constant_stays_constant_to_its_ends() {
        for (length, rate) in [(0, 8_000), (1, 8_000), (1, 96_000), (500, 22_050)] {
            assert!(
                resample(vec![0.5; length], rate, 48_000).iter().all(|it| (it - 0.5).abs() < 1e-4)
            );
        }
    }
}
