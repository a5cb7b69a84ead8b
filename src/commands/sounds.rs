//! `auph sounds`

use std::fs;
use std::path::{Path, PathBuf};

use auph_runtime::audio::{self, Audio, Library};
use auph_runtime::console::{Console, Images};
use auph_runtime::deadline::Deadline;
use auph_vm::host::{Host, Sound};
use auph_vm::source::printable;
use clap::Args;

use crate::failure::Failure;
use crate::halts::{finish_run, report_halt};
use crate::output;
use crate::sound_options::{SoundOptions, check_not_replacement};

#[derive(Args)]
pub(crate) struct Arguments {
    /// What to play: a number, a range such as 21-46, a name or a word of one, or all
    #[arg(value_name = "SOUND", value_parser = select)]
    selections: Vec<Selection>,

    /// Write each sound to DIR as NN.wav, and play nothing [default: all of them]
    #[arg(long, value_name = "DIR", conflicts_with = "audio")]
    export: Option<PathBuf>,

    #[command(flatten)]
    options: SoundOptions,
}

#[derive(Clone)]
struct Selection(Vec<Sound>);

fn select(text: &str) -> Result<Selection, String> {
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    if let (Ok(first), Ok(last)) = (first.parse(), last.parse()) {
        return match Sound::new(first).zip(Sound::new(last)).filter(|(first, last)| first <= last) {
            Some((first, last)) => {
                Ok(Selection(Sound::all().filter(|sound| (first..=last).contains(sound)).collect()))
            }
            None => Err(format!("the sounds go up from 0 to {}", Sound::COUNT - 1)),
        };
    }
    let wanted = text.to_lowercase().replace(['-', '_'], " ");
    let matches = |&sound: &Sound| {
        let name = audio::name(sound).to_lowercase();
        wanted == "all" || name == wanted || name.split(' ').any(|word| word == wanted)
    };
    match Sound::all().filter(matches).collect::<Vec<_>>() {
        sounds if sounds.is_empty() => {
            Err("no sound has that name; `auph sounds` lists them".to_owned())
        }
        sounds => Ok(Selection(sounds)),
    }
}

pub(crate) fn sounds(Arguments { selections, export, options }: &Arguments) -> Result<(), Failure> {
    let library = options.library()?;
    let chosen: Vec<_> = match selections.is_empty() {
        true => Sound::all().collect(),
        false => selections.iter().flat_map(|selection| selection.0.clone()).collect(),
    };
    match export {
        Some(folder) => export_to(folder, &chosen, library),
        None if selections.is_empty() && options.audio.is_none() => list(&library),
        None => {
            let audio = Audio::new(options.destination(&library)?, library).map_err(report_halt)?;
            let mut console =
                Console::new(Deadline::default(), Images::default(), audio).map_err(report_halt)?;
            let played = chosen.into_iter().try_for_each(|sound| console.play(sound));
            finish_run(played.map_err(Into::into), console, None)
        }
    }
}

fn list(library: &Library) -> Result<(), Failure> {
    let line = |sound: Sound| {
        let from = library.replacement(sound).map(|path| format!(" ({})", path.display()));
        format!(
            "{:2}  {}{}\n",
            sound.number(),
            audio::name(sound),
            printable(&from.unwrap_or_default())
        )
    };
    output::print(Sound::all().map(line).collect::<String>())
}

fn export_to(folder: &Path, sounds: &[Sound], mut library: Library) -> Result<(), Failure> {
    let path = |sound: Sound| folder.join(format!("{:02}.wav", sound.number()));
    sounds.iter().try_for_each(|&sound| check_not_replacement(&path(sound), &library))?;
    fs::create_dir_all(folder).map_err(|error| {
        Failure::Usage.report_message(format!("cannot make {}: {error}", folder.display()))
    })?;
    sounds.iter().try_for_each(|&sound| {
        audio::export(&mut library, sound, &path(sound)).map_err(report_halt)
    })
}
