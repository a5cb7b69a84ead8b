//! Sends a run's sounds to speakers, to captions or to a file.

use std::path::{Path, PathBuf};
use std::time::Duration;

use auph_vm::host::{Halt, Sound};

use super::clip::SAMPLE_RATE;
use super::effect::SoundEffect;
use super::library::Library;
use super::mixer::Mixer;
use super::names::caption;
use super::speakers::{PlaybackError, Speakers};
use super::timeline::Timeline;
use super::wav::WavWriter;
use crate::terminal::Terminal;

/// Where the user wants sound to go.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    /// Falls back to captions if there is no sound device.
    Speakers,
    Captions,
    Nowhere,
    Wav(PathBuf),
}

enum Sink {
    /// The device is opened on first use, so a program that never plays or waits does not pay for
    /// it.
    SpeakersOnDemand,
    Speakers(Speakers),
    /// Holds a notice to print before the first caption, if captions are a fallback.
    Captions(Option<&'static str>),
    Nowhere,
    Wav(WavWriter),
}

/// The audio output of one run.
pub struct Audio {
    library: Library,
    timeline: Timeline,
    sink: Sink,
    mixer: Mixer,
}

impl Audio {
    pub fn new(destination: &Destination, library: Library) -> Result<Self, Halt> {
        let sink = match destination {
            Destination::Speakers => Sink::SpeakersOnDemand,
            Destination::Captions => Sink::Captions(None),
            Destination::Nowhere => Sink::Nowhere,
            Destination::Wav(path) => Sink::Wav(WavWriter::start(path)?),
        };
        Ok(Self { library, timeline: Timeline::default(), sink, mixer: Mixer::default() })
    }

    pub(crate) fn play(&mut self, sound: Sound, terminal: &mut Terminal) -> Result<(), Halt> {
        let start = self.timeline.queue();
        self.with_speakers(terminal, |speakers, library, terminal| {
            speakers.play(library.clip(sound), terminal)
        })?;
        match &mut self.sink {
            Sink::Captions(notice) => {
                let notice = notice.take().unwrap_or_default();
                terminal.write_stderr(&format!("{notice}{}", caption(start, sound)))
            }
            Sink::Wav(writer) => {
                let added = writer.add(self.library.clip(sound));
                self.after_wav_write(added, terminal).and_then(|()| terminal.poll())
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn wait(&mut self, time: Duration, terminal: &mut Terminal) -> Result<(), Halt> {
        let clock = self.timeline.wait(time);
        self.with_speakers(terminal, |speakers, _, terminal| speakers.wait_until(clock, terminal))?;
        match &mut self.sink {
            Sink::Wav(writer) => writer.pad_to(self.timeline.end()),
            _ => Ok(()),
        }
    }

    /// Starts a battle's sound effect, which may overlap others.
    pub(crate) fn start_effect(
        &mut self,
        effect: &SoundEffect,
        terminal: &mut Terminal,
    ) -> Result<(), Halt> {
        self.mixer.start(effect);
        let seconds = self.mixer.game_seconds();
        match self.sink {
            Sink::Captions(None) => {
                terminal.write_stderr(&format!("♪ {seconds:.3} {}\n", effect.name()))
            }
            _ => Ok(()),
        }
    }

    /// Mixes the effects for one frame of a battle.
    ///
    /// A file gets exactly one frame of samples. Speakers get whatever is due by the wall clock,
    /// because no window keeps an exact frame rate.
    pub(crate) fn end_frame(
        &mut self,
        frames_per_second: u32,
        terminal: &mut Terminal,
    ) -> Result<(), Halt> {
        let frame_samples = (SAMPLE_RATE / frames_per_second) as usize;
        let mut mixer = std::mem::take(&mut self.mixer);
        mixer.advance_game_time(frame_samples);
        let result = match &mut self.sink {
            Sink::Wav(writer) => {
                let added = writer.add(&mixer.mix(frame_samples));
                self.after_wav_write(added, terminal)
            }
            // Nobody asked for these captions, and one for every arrow would flood the terminal.
            Sink::Captions(Some(_)) => {
                self.sink = Sink::Nowhere;
                terminal.write_stderr("Note: there is no sound device, so the battle is silent\n")
            }
            _ => self.with_speakers(terminal, |speakers, _, _| {
                speakers.stream(|length| mixer.mix(length))
            }),
        };
        self.mixer = mixer;
        result
    }

    /// Lets the queued sounds play out, or completes the file.
    pub(crate) fn finish(&mut self, terminal: &mut Terminal) -> Result<(), Halt> {
        match std::mem::replace(&mut self.sink, Sink::Nowhere) {
            Sink::Speakers(speakers) => speakers.drain(terminal),
            Sink::Wav(writer) => writer.finish(),
            _ => Ok(()),
        }
    }

    /// Shows progress after a write to the WAV file. If the write failed, the file is discarded, so
    /// that it cannot replace an earlier one.
    fn after_wav_write(
        &mut self,
        added: Result<(), Halt>,
        terminal: &mut Terminal,
    ) -> Result<(), Halt> {
        match (&added, &self.sink) {
            (Err(Halt::Unwritable(_)), _) => self.sink = Sink::Nowhere,
            (Ok(()), Sink::Wav(writer)) => terminal.show_progress(|| writer.progress())?,
            _ => {}
        }
        added
    }

    /// Runs `action` if the sink is speakers. If the device fails, the sink becomes captions.
    fn with_speakers(
        &mut self,
        terminal: &mut Terminal,
        action: impl FnOnce(&mut Speakers, &mut Library, &mut Terminal) -> Result<(), PlaybackError>,
    ) -> Result<(), Halt> {
        const NO_DEVICE: &str = "Note: there is no sound device, so sounds are captions; --audio FILE.wav records them\n";
        const LOST: &str = "Note: the sound device has stopped, so the other sounds are captions\n";
        if matches!(self.sink, Sink::SpeakersOnDemand) {
            self.sink =
                Speakers::open(terminal)?.map_or(Sink::Captions(Some(NO_DEVICE)), Sink::Speakers);
        }
        let Sink::Speakers(speakers) = &mut self.sink else {
            return Ok(());
        };
        match action(speakers, &mut self.library, terminal) {
            Ok(()) => Ok(()),
            Err(PlaybackError::Halted(halt)) => Err(halt),
            Err(PlaybackError::DeviceLost) => {
                self.sink = Sink::Captions(Some(LOST));
                terminal.poll()
            }
        }
    }
}

/// Writes one sound as a WAV file.
pub fn export(library: &mut Library, sound: Sound, path: &Path) -> Result<(), Halt> {
    let mut writer = WavWriter::start(path)?;
    writer.add(library.clip(sound))?;
    writer.finish()
}
