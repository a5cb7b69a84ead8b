//! The 58 Auphics sounds: the built-in ones, and any replacements from a folder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufReader, Cursor};
use std::path::{Path, PathBuf};

use auph_vm::host::Sound;

use super::clip::{CLIP_SAMPLES, Clip, fade};
use super::decode::{DecodeError, decode};
use super::mastering::{Loudness, master};
use super::synthesis::{animals, instruments, noises};

/// Reading a little over a second shows whether a file is too long for a clip.
const READ_SECONDS: f32 = 1.05;

macro_rules! speech {
    ($($number:literal)*) => {
        &[$(($number, include_bytes!(concat!("../../speech/", stringify!($number), ".ogg")))),*]
    };
}

#[allow(clippy::zero_prefixed_literal)]
const SPEECH: &[(u8, &[u8])] = speech! {
    09 10 11 12 13 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35 36 37 38 39 40 41 42 43 44 45 46
    47 48 49 50 51 52 53 54 55 56 57
};

/// Built-in sounds are synthesised or decoded on first use.
#[derive(Default)]
pub struct Library {
    clips: BTreeMap<Sound, Clip>,
    replacements: BTreeMap<Sound, PathBuf>,
}

impl Library {
    /// Loads each `NN.wav` and `NN.ogg` in `folder`. A numbered file that is ignored adds a
    /// warning.
    pub fn with_folder(folder: &Path, warnings: &mut Vec<String>) -> Result<Self, String> {
        let unreadable =
            |path: &Path, cause: DecodeError| format!("cannot read {}: {cause}", path.display());
        let listing = fs::read_dir(folder)
            .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
        let mut paths: Vec<PathBuf> = listing.map_err(|error| unreadable(folder, error.into()))?;
        // Descending order puts a WAV before the Ogg of the same number, so the WAV wins.
        paths.sort_by(|first, second| second.cmp(first));

        let mut library = Self::default();
        for path in paths {
            let Some(number) = path.file_stem().and_then(|stem| stem.to_str()?.parse().ok()) else {
                continue;
            };
            let is_sound = |end: &std::ffi::OsStr| {
                end.eq_ignore_ascii_case("wav") || end.eq_ignore_ascii_case("ogg")
            };
            let reason = match Sound::new(number) {
                _ if !(path.extension().is_some_and(is_sound) && path.is_file()) => {
                    "it is no .wav or .ogg file".to_owned()
                }
                None => format!("there is no sound {number}"),
                Some(sound) if let Some(other) = library.replacement(sound) => {
                    format!("{} is used", other.display())
                }
                Some(sound) => {
                    library
                        .clips
                        .insert(sound, load(&path).map_err(|error| unreadable(&path, error))?);
                    library.replacements.insert(sound, path);
                    continue;
                }
            };
            warnings.push(format!("{} is ignored, because {reason}", path.display()));
        }
        if library.replacements.is_empty() {
            warnings.push(format!(
                "{} has no sound with a name like 02.wav or 02.ogg",
                folder.display()
            ));
        }
        Ok(library)
    }

    /// The file that replaces a built-in sound, if any.
    pub fn replacement(&self, sound: Sound) -> Option<&Path> {
        self.replacements.get(&sound).map(PathBuf::as_path)
    }

    pub(super) fn clip(&mut self, sound: Sound) -> &Clip {
        self.clips.entry(sound).or_insert_with(|| built_in(sound))
    }
}

/// Loads a replacement at its own loudness. It is faded out only if it has to be truncated.
fn load(path: &Path) -> Result<Clip, DecodeError> {
    let mut samples = decode(BufReader::new(File::open(path)?), READ_SECONDS)?;
    if samples.len() > CLIP_SAMPLES {
        fade(samples[..CLIP_SAMPLES].iter_mut().rev(), 0.005);
    }
    Ok(Clip::one_second(samples))
}

fn built_in(sound: Sound) -> Clip {
    let samples = match sound.number() {
        0 => return Clip::one_second(Vec::new()),
        1 => instruments::piano(),
        2 => animals::bark(),
        3 => animals::meow(),
        4 => instruments::snare_drum(),
        5 => noises::chomp(),
        6 => noises::applause(),
        // "say 0" and "say 1" use the recordings of "number 0" and "number 1".
        7 => spoken(47),
        8 => spoken(48),
        14 => instruments::horn(),
        15 => noises::water_drop(),
        16 => instruments::guitar(),
        17 => instruments::organ(),
        18 => noises::camera_shutter(),
        19 => noises::door_creak(),
        20 => animals::growl(),
        number => spoken(number),
    };
    let loudness = match sound.number() {
        9 | 10 => Loudness::Whisper,
        11 | 12 => Loudness::Shout,
        _ => Loudness::Normal,
    };
    master(samples, loudness)
}

fn spoken(wanted: u8) -> Vec<f32> {
    let (_, file) =
        SPEECH.iter().find(|(number, _)| *number == wanted).expect("the rest are speech");
    decode(Cursor::new(file), READ_SECONDS).expect("the built-in speech is whole")
}
