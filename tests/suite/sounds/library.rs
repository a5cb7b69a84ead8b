//! The built-in sounds.

use crate::support::audio::{LIBRARY, RATE, correlation, dot, magnitude};
use crate::support::command::TestDir;

const WHISPERS: [usize; 2] = [9, 10];
const SHOUTS: [usize; 2] = [11, 12];

/// The level of the loudest 0.3 s, in dBFS.
fn loudness(samples: &[i16]) -> f64 {
    let windows = samples.windows(RATE * 3 / 10).step_by(RATE / 50);
    let power = windows.map(|window| dot(window, window) / window.len() as f64).fold(0.0, f64::max);
    10.0 * (power / 32768_f64.powi(2)).log10()
}

/// Pitch detection by autocorrelation: the pitch and the correlation of each loud 40 ms frame.
fn periods(samples: &[i16]) -> Vec<(f64, f64)> {
    const FRAME: usize = RATE / 25;
    let energy = |start: &usize| dot(&samples[*start..][..FRAME], &samples[*start..][..FRAME]);
    let starts = (0..RATE - 2 * FRAME).step_by(FRAME);
    let loudest = starts.clone().map(|start| energy(&start)).fold(0.0, f64::max);
    let best = |start: usize| {
        let at = |lag: usize| {
            (lag, correlation(&samples[start..][..FRAME], &samples[start + lag..][..FRAME]))
        };
        let fits: Vec<_> = (RATE / 600..RATE / 120).map(at).collect();
        let best_fit = fits.iter().map(|fit| fit.1).fold(0.0, f64::max);
        // Two periods fit nearly as well as one, so the first peak that is near the best is taken.
        let peak =
            fits.windows(2).find(|pair| pair[0].1 >= 0.9 * best_fit && pair[0].1 >= pair[1].1);
        (peak.map_or(0.0, |pair| RATE as f64 / pair[0].0 as f64), best_fit)
    };
    starts.filter(|start| energy(start) > loudest / 8.0).map(best).collect()
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[test]
fn each_is_one_second_at_an_even_level_with_no_click_or_clipping() {
    assert_eq!(LIBRARY[0], [0; RATE]);
    for (number, samples) in LIBRARY.iter().enumerate().skip(1) {
        let wanted = match number {
            _ if WHISPERS.contains(&number) => -24.4,
            _ if SHOUTS.contains(&number) => -14.4,
            _ => -20.0,
        };
        let peak =
            |samples: &[i16]| samples.iter().map(|sample| sample.unsigned_abs()).max().unwrap();
        let mean = samples.iter().copied().map(f64::from).sum::<f64>() / RATE as f64;
        assert_eq!(samples.len(), RATE);
        assert!((loudness(samples) - wanted).abs() < 0.5, "{number}: {}", loudness(samples));
        assert!(peak(samples) < 29_300 && mean.abs() < 30.0, "{number}: {} {mean}", peak(samples));
        assert!(peak(&samples[..4]).max(peak(&samples[RATE - 48..])) < 30, "{number} clicks");
    }
}

#[test]
fn no_two_are_alike_but_the_two_ways_to_say_zero_and_one() {
    assert_eq!(LIBRARY[7..=8], LIBRARY[47..=48]);
    // Every seventh sample is enough, and is faster.
    let thinned: Vec<Vec<_>> =
        LIBRARY.iter().map(|sound| sound.iter().copied().step_by(7).collect()).collect();
    let numbers = (1..58).filter(|number| !(7..=8).contains(number));
    for first in numbers.clone() {
        for second in numbers.clone().take_while(|&second| second < first) {
            let correlation = correlation(&thinned[first], &thinned[second]);
            assert!(correlation.abs() < 0.8, "{first} and {second}: {correlation}");
        }
    }
}

#[test]
fn the_four_notes_are_middle_c() {
    for number in [1, 14, 16, 17] {
        let steady = &LIBRARY[number][RATE / 10..RATE * 7 / 10];
        let by_magnitude = |a: &(f64, u16), b: &(f64, u16)| a.0.total_cmp(&b.0);
        let low =
            (60..500).map(|hertz| (magnitude(steady, hertz.into()), hertz)).max_by(by_magnitude);
        let (_, hertz) = low.unwrap();
        let period = median(periods(&LIBRARY[number]).into_iter().map(|(pitch, _)| pitch));
        for pitch in [hertz.into(), period] {
            assert!((pitch / 261.6 - 1.0).abs() < 0.01, "{number}: {pitch} Hz");
        }
    }
}

#[test]
fn whispers_are_unvoiced_and_shouts_are_higher() {
    let voicing = |number: usize| median(periods(&LIBRARY[number]).into_iter().map(|(_, fit)| fit));
    let pitch = |number: usize| {
        let voiced = periods(&LIBRARY[number]).into_iter().filter(|&(_, fit)| fit > 0.7);
        median(voiced.map(|(pitch, _)| pitch))
    };
    for (said, (whisper, shout)) in (7..).zip(WHISPERS.into_iter().zip(SHOUTS)) {
        assert!(
            voicing(whisper) < 0.5 && voicing(said) > 0.7,
            "{} {}",
            voicing(whisper),
            voicing(said)
        );
        assert!(pitch(shout) > 1.3 * pitch(said), "{} {}", pitch(shout), pitch(said));
    }
}

#[test]
fn they_are_listed_and_chosen_by_number_or_name() {
    let dir = TestDir::new();
    let listing = dir.auph("sounds");
    assert_eq!(listing.printed().lines().count(), 58);
    assert!(
        listing.printed().contains("\n 2  dog bark\n")
            && listing.printed().ends_with("57  number 10\n")
    );

    let chosen = dir.auph("sounds meow H water-drop 56-57 0 shout --audio captions").sounds();
    assert_eq!(
        chosen.iter().map(|&(_, number)| number).collect::<Vec<_>>(),
        [3, 28, 15, 56, 57, 0, 11, 12]
    );
    dir.auph("sounds 58").assert_fails(2, "0 to 57");
    dir.auph("sounds moo").assert_fails(2, "no sound has that name");
}
