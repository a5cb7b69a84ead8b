//! The sound effects of a battle.

use std::io::Cursor;
use std::sync::Arc;

use super::decode::decode;
use super::synthesis::battle;

/// Longer sounds are truncated.
const MAX_SECONDS: f32 = 10.0;

#[derive(Clone)]
pub struct SoundEffect {
    name: Arc<str>,
    samples: Arc<[f32]>,
}

impl SoundEffect {
    fn new(name: &str, mut samples: Vec<f32>) -> Self {
        samples
            .truncate(samples.iter().rposition(|&sample| sample != 0.0).map_or(0, |last| last + 1));
        Self { name: name.into(), samples: samples.into() }
    }

    pub(crate) fn read(name: &str, file: &[u8]) -> Result<Self, String> {
        decode(Cursor::new(file), MAX_SECONDS)
            .map(|samples| Self::new(name, samples))
            .map_err(|error| error.to_string())
    }

    pub(crate) fn block() -> Self {
        Self::new("block", battle::block())
    }

    pub(crate) fn shatter() -> Self {
        Self::new("shatter", battle::shatter())
    }

    pub(crate) fn hit() -> Self {
        Self::new("hit", battle::hit())
    }

    pub(crate) fn victory() -> Self {
        Self::new("victory", battle::victory())
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Mono, at the [sample rate](super::SAMPLE_RATE).
    pub fn samples(&self) -> &[f32] {
        &self.samples
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.samples)
    }
}
