//! Decodes the start of a WAV or Ogg Vorbis file to mono at our sample rate.

mod codebooks;
mod resampling;
mod vorbis;
mod wav;

use std::io::{self, BufRead, Seek};

use super::clip::SAMPLE_RATE;

#[derive(Debug, thiserror::Error)]
pub(super) enum DecodeError {
    #[error(transparent)]
    Unreadable(#[from] io::Error),
    #[error("it is neither WAV nor Ogg")]
    UnknownFormat,
    /// The file may well be sound.
    #[error("auph does not support {0}; save it as WAV with 16-bit samples")]
    Unsupported(String),
    #[error("it is damaged: {0}")]
    Damaged(String),
    #[error("it has {0} samples a second, which is not from 1,000 to 768,000")]
    Rate(u32),
}

/// The start of a sound, in one channel.
struct Mono {
    samples: Vec<f32>,
    rate: u32,
    max_samples: usize,
}

impl Mono {
    fn new(rate: u32, seconds: f32) -> Result<Self, DecodeError> {
        let max_samples = (rate as f32 * seconds) as usize;
        match rate {
            1_000..=768_000 => Ok(Self { samples: Vec::new(), rate, max_samples }),
            _ => Err(DecodeError::Rate(rate)),
        }
    }

    fn is_full(&self) -> bool {
        self.samples.len() >= self.max_samples
    }

    /// Adds the mean of one sample from each channel. A filter would spread a NaN, so that is silence.
    fn push(&mut self, frame: impl ExactSizeIterator<Item = f32>) {
        let count = frame.len() as f32;
        let mean = frame.sum::<f32>() / count;
        self.samples.push(if mean.is_finite() { mean } else { 0.0 });
    }
}

/// Decodes about the first `seconds` of a file. The format is detected from its content.
pub(super) fn decode(mut file: impl BufRead + Seek, seconds: f32) -> Result<Vec<f32>, DecodeError> {
    let unsupported = |format: &str| Err(DecodeError::Unsupported(format.to_owned()));
    let Mono { samples, rate, .. } = match file.fill_buf()? {
        start if wav::is_wav(start) => wav::decode(file, seconds),
        [b'O', b'g', b'g', b'S', ..] => vorbis::decode(file, seconds),
        [b'f', b'L', b'a', b'C', ..] => unsupported("FLAC"),
        [b'F', b'O', b'R', b'M', ..] => unsupported("AIFF"),
        [b'r', b'i', b'f', b'f', ..] => unsupported("Wave64"),
        [b'I', b'D', b'3', ..] | [0xFF, 0xF2 | 0xF3 | 0xFA | 0xFB, ..] => unsupported("MP3"),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => unsupported("MP4"),
        _ => Err(DecodeError::UnknownFormat),
    }?;
    Ok(resampling::resample(samples, rate, SAMPLE_RATE))
}
