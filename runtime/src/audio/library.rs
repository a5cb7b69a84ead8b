//! The 58 Auphics sounds: the built-in ones, and any replacements from a folder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::BufReader;
use std::path::{Path, PathBuf};

use auph_vm::host::Sound;

use super::built_in::built_in;
use super::clip::{CLIP_SAMPLES, Clip, READ_SECONDS, fade};
use super::decode::{DecodeError, decode};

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
