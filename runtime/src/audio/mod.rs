//! The sounds of Auphics and of a battle: what they are, when each is heard, and where it goes.

mod clip;
mod codebooks;
mod decode;
mod effects;
mod library;
mod mastering;
mod names;
mod speakers;
mod synthesis;
mod timeline;
mod wav;

use std::path::{Path, PathBuf};
use std::time::Duration;

use auph_vm::host::{Halt, Sound};

pub use self::effects::Effect;
use self::effects::Mixer;
pub use self::library::Library;
pub use self::names::name;
use self::speakers::{Speakers, Trouble};
use self::timeline::Timeline;
use self::wav::Recording;
use crate::console::Watch;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    /// Or captions, where there is no sound device.
    Speakers,
    Captions,
    Nowhere,
    Wav(PathBuf),
}

enum Sink {
    /// A program that never makes a sound or waits does not pay to look for a device.
    SpeakersOnDemand,
    Speakers(Speakers),
    /// With a notice that goes before the first.
    Captions(Option<&'static str>),
    Nowhere,
    Wav(Recording),
}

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
            Destination::Wav(path) => Sink::Wav(Recording::start(path)?),
        };
        Ok(Self { library, timeline: Timeline::default(), sink, mixer: Mixer::default() })
    }

    pub(crate) fn play(&mut self, sound: Sound, watch: &mut Watch) -> Result<(), Halt> {
        let start = self.timeline.queue();
        self.on_speakers(watch, |speakers, library, watch| {
            speakers.play(library.clip(sound), watch)
        })?;
        match &mut self.sink {
            Sink::Captions(notice) => {
                let notice = notice.take().unwrap_or_default();
                watch.say(&format!("{notice}♪ {start} {} {}\n", sound.number(), name(sound)))
            }
            Sink::Wav(recording) => {
                let added = recording.add(self.library.clip(sound));
                self.follow_recording(added, watch).and_then(|()| watch.poll())
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn wait(&mut self, time: Duration, watch: &mut Watch) -> Result<(), Halt> {
        let clock = self.timeline.wait(time);
        self.on_speakers(watch, |speakers, _, watch| speakers.wait_until(clock, watch))?;
        match &mut self.sink {
            Sink::Wav(recording) => recording.lengthen_to(self.timeline.end()),
            _ => Ok(()),
        }
    }

    /// Lets the queued sounds play out, or completes the file.
    pub(crate) fn finish(self, watch: &mut Watch) -> Result<(), Halt> {
        match self.sink {
            Sink::Speakers(speakers) => speakers.drain(watch),
            Sink::Wav(recording) => recording.finish(),
            _ => Ok(()),
        }
    }

    /// Comes after each addition. A file that could not be written must not take the place of an
    /// earlier one.
    fn follow_recording(&mut self, added: Result<(), Halt>, watch: &mut Watch) -> Result<(), Halt> {
        match (&added, &self.sink) {
            (Err(Halt::Unwritable(_)), _) => self.sink = Sink::Nowhere,
            (Ok(()), Sink::Wav(recording)) => watch.show_progress(|| recording.progress())?,
            _ => {}
        }
        added
    }

    /// Does `action` if the sink is speakers, and falls back on captions if they fail.
    fn on_speakers(
        &mut self,
        watch: &mut Watch,
        action: impl FnOnce(&mut Speakers, &mut Library, &mut Watch) -> Result<(), Trouble>,
    ) -> Result<(), Halt> {
        const NO_DEVICE: &str = "Note: there is no sound device, so sounds are captions; --audio FILE.wav records them\n";
        const LOST: &str = "Note: the sound device has stopped, so the other sounds are captions\n";
        if matches!(self.sink, Sink::SpeakersOnDemand) {
            self.sink =
                Speakers::open(watch)?.map_or(Sink::Captions(Some(NO_DEVICE)), Sink::Speakers);
        }
        let Sink::Speakers(speakers) = &mut self.sink else {
            return Ok(());
        };
        match action(speakers, &mut self.library, watch) {
            Ok(()) => Ok(()),
            Err(Trouble::Halted(halt)) => Err(halt),
            Err(Trouble::DeviceLost) => {
                self.sink = Sink::Captions(Some(LOST));
                watch.poll()
            }
        }
    }
}

/// Writes one sound as a WAV file.
pub fn export(library: &mut Library, sound: Sound, path: &Path) -> Result<(), Halt> {
    let mut recording = Recording::start(path)?;
    recording.add(library.clip(sound))?;
    recording.finish()
}
