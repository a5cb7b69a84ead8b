//! The options that choose the sounds and their destination.

use std::path::{Path, PathBuf};

use auph_runtime::audio::{Destination, Library};
use auph_runtime::report::Reporter;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::host::Sound;
use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::failure::Failure;
use crate::output;

#[derive(Args)]
pub(crate) struct SoundOptions {
    /// Where sounds go: speakers, captions, none or FILE.wav [default: speakers, if there are any]
    #[arg(long, value_name = "WHERE", value_parser = PathBufValueParser::new().try_map(destination))]
    pub(crate) audio: Option<Destination>,

    /// Use each NN.wav or NN.ogg in DIR in place of sound NN
    #[arg(long, value_name = "DIR")]
    sound_dir: Option<PathBuf>,
}

pub(crate) fn destination(word: PathBuf) -> Result<Destination, &'static str> {
    match word.to_str() {
        Some("speakers") => Ok(Destination::Speakers),
        Some("captions") => Ok(Destination::Captions),
        Some("none") => Ok(Destination::Nowhere),
        _ if word.extension().is_some_and(|end| end.eq_ignore_ascii_case("wav")) => {
            Ok(Destination::Wav(word))
        }
        _ => Err("expected speakers, captions, none, or a file name that ends in .wav"),
    }
}

impl SoundOptions {
    pub(crate) fn library(&self) -> Result<Library, Failure> {
        let Some(folder) = &self.sound_dir else {
            return Ok(Library::default());
        };
        let mut warnings = Vec::new();
        let library = Library::with_folder(folder, &mut warnings);
        Reporter::new(&[])
            .emit_all(&warnings.into_iter().map(Diagnostic::warning).collect::<Vec<_>>());
        library.map_err(|error| Failure::Usage.report_message(error))
    }

    pub(crate) fn destination(&self, library: &Library) -> Result<&Destination, Failure> {
        if let Some(Destination::Wav(path)) = &self.audio {
            check_not_replacement(path, library)?;
        }
        Ok(self.audio.as_ref().unwrap_or(&Destination::Speakers))
    }
}

/// Refuses to overwrite a file from `--sound-dir`.
pub(crate) fn check_not_replacement(path: &Path, library: &Library) -> Result<(), Failure> {
    match output::is_among(path, Sound::all().filter_map(|sound| library.replacement(sound))) {
        true => Err(Failure::Usage.report_message(format!(
            "writing {} would overwrite a sound of --sound-dir",
            path.display()
        ))),
        false => Ok(()),
    }
}
