//! Reads and analyses the WAV files that auph writes.

use std::f64::consts::TAU;
use std::io::Cursor;
use std::sync::LazyLock;

use hound::WavReader;

use super::command::TestDir;

pub(crate) const RATE: usize = 48_000;

/// Each built-in sound, by its number.
pub(crate) static LIBRARY: LazyLock<Vec<Vec<i16>>> = LazyLock::new(|| {
    let dir = TestDir::new();
    dir.auph("sounds --export all").printed();
    (0..58).map(|number| samples(&dir.read(&format!("all/{number:02}.wav")))).collect()
});

/// The file must be whole, and in the one format that auph writes.
pub(crate) fn samples(wav: &[u8]) -> Vec<i16> {
    let reader = WavReader::new(Cursor::new(wav)).unwrap();
    assert_eq!((reader.spec().channels, reader.spec().sample_rate), (1, RATE as u32));
    assert_eq!(wav[4..8], (wav.len() as u32 - 8).to_le_bytes());
    assert_eq!(wav.len(), 44 + 2 * reader.len() as usize);
    reader.into_samples().map(Result::unwrap).collect()
}

/// `length` milliseconds of audio, with each (start in milliseconds, number) of `sounds` in place.
pub(crate) fn timeline(length: usize, sounds: &[(usize, usize)]) -> Vec<i16> {
    let mut samples = vec![0; length * RATE / 1000];
    for &(start, number) in sounds {
        samples[start * RATE / 1000..][..RATE].copy_from_slice(&LIBRARY[number]);
    }
    samples
}

pub(crate) fn dot(first: &[i16], second: &[i16]) -> f64 {
    first.iter().zip(second).map(|(&first, &second)| f64::from(first) * f64::from(second)).sum()
}

/// The normalised correlation, from -1 to 1.
pub(crate) fn correlation(first: &[i16], second: &[i16]) -> f64 {
    dot(first, second) / (dot(first, first) * dot(second, second)).sqrt()
}

/// The magnitude of one frequency, by the Goertzel algorithm.
pub(crate) fn magnitude(samples: &[i16], hertz: f64) -> f64 {
    let coefficient = 2.0 * (TAU * hertz / RATE as f64).cos();
    let filter = |(last, before): (f64, f64), &sample: &i16| {
        (f64::from(sample) + coefficient * last - before, last)
    };
    let (last, before) = samples.iter().fold((0.0, 0.0), filter);
    (last * last + before * before - coefficient * last * before).sqrt()
}
