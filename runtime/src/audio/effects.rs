//! The sounds of a battle. They overlap, so they are mixed a frame at a time.

use std::io::Cursor;
use std::sync::Arc;
use std::time::Duration;

use auph_vm::host::Halt;

use super::clip::{Clip, RATE};
use super::decode::decode;
use super::synthesis::battle;
use super::{Audio, Sink};
use crate::battle::FRAMES_PER_SECOND;
use crate::console::Watch;

/// A longer sound is cut.
const LONGEST_SECONDS: f32 = 10.0;
/// When more would sound at once, the oldest stops.
const MOST_VOICES: usize = 16;
const FRAME_SAMPLES: usize = (RATE / FRAMES_PER_SECOND) as usize;

#[derive(Clone)]
pub struct Effect {
    name: Arc<str>,
    samples: Arc<[f32]>,
}

impl Effect {
    fn new(name: &str, mut samples: Vec<f32>) -> Self {
        samples
            .truncate(samples.iter().rposition(|&sample| sample != 0.0).map_or(0, |last| last + 1));
        Self { name: name.into(), samples: samples.into() }
    }

    pub(crate) fn read(name: &str, file: &[u8]) -> Result<Self, String> {
        decode(Cursor::new(file), LONGEST_SECONDS)
            .map(|it| Self::new(name, it))
            .map_err(|it| it.to_string())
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

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.samples)
    }
}

#[derive(Default)]
pub(super) struct Mixer {
    /// Oldest first, each with how many of its samples have been played.
    voices: Vec<(Effect, usize)>,
    frames: u64,
}

impl Mixer {
    fn mix(&mut self, length: usize) -> Clip {
        let mut sum = vec![0.0; length];
        self.voices.retain_mut(|(effect, played)| {
            sum.iter_mut().zip(&effect.samples[*played..]).for_each(|(sum, sample)| *sum += sample);
            *played += length;
            *played < effect.samples.len()
        });
        // Many at once are squeezed, and not clipped.
        Clip::of(sum.into_iter().map(f32::tanh))
    }
}

impl Audio {
    pub(crate) fn start_effect(&mut self, effect: &Effect, watch: &mut Watch) -> Result<(), Halt> {
        let Mixer { voices, frames } = &mut self.mixer;
        voices.drain(..(voices.len() + 1).saturating_sub(MOST_VOICES));
        voices.push((effect.clone(), 0));
        let seconds = (Duration::from_secs(*frames) / FRAMES_PER_SECOND).as_secs_f64();
        match self.sink {
            Sink::Captions(None) => watch.say(&format!("♪ {seconds:.3} {}\n", effect.name)),
            _ => Ok(()),
        }
    }

    /// A file gets one frame of sound. Speakers get what is due by the clock, as no window keeps time exactly.
    pub(crate) fn pass_frame(&mut self, watch: &mut Watch) -> Result<(), Halt> {
        let mut mixer = std::mem::take(&mut self.mixer);
        mixer.frames += 1;
        let passed = match &mut self.sink {
            Sink::Wav(recording) => {
                let added = recording.add(&mixer.mix(FRAME_SAMPLES));
                self.follow_recording(added, watch)
            }
            // A caption for every arrow is no stand-in for sound.
            Sink::Captions(Some(_)) => {
                self.sink = Sink::Nowhere;
                watch.say("Note: there is no sound device, so the battle is silent\n")
            }
            _ => self
                .on_speakers(watch, |speakers, _, _| speakers.stream(|length| mixer.mix(length))),
        };
        self.mixer = mixer;
        passed
    }
}
