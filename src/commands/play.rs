//! `auph play`

use std::num::NonZeroU32;
use std::path::PathBuf;
use std::time::Duration;

use auph_runtime::audio::{Audio, Destination, Library};
use auph_runtime::battle::{BattleAssets, Film, FilmFormat, Player, Window, run_battle};
use auph_runtime::console::{Console, Images};
use auph_runtime::report::Reporter;
use auph_vm::bytecode::Verified;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::printable;
use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};

use crate::failure::Failure;
use crate::halts::{finish_run, report_halt};
use crate::program::ProgramArguments;
use crate::quantities::parse_seconds;
use crate::run_options::{RunOptions, Seed};
use crate::{output, sound_options};

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(mut_args = |option| {
    let is_irrelevant = ["optimization", "lib_dir", "digits", "notation"].contains(&option.get_id().as_str());
    option.hide(is_irrelevant)
})]
pub(crate) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,

    /// Let the shield turn by itself, and never miss
    #[arg(long)]
    auto: bool,

    /// Film an automatic battle to a .gif or an animated .png, with no window
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(film_file))]
    record: Option<(PathBuf, FilmFormat)>,

    /// Film it this many times as fast
    #[arg(long, value_name = "N", default_value = "1", requires = "record")]
    speed_up: NonZeroU32,

    /// Cut to the ending after this much film
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = parse_seconds, requires = "record")]
    max_length: Duration,

    /// Where sounds go: speakers, captions, none or FILE.wav [default: speakers; none for a film]
    #[arg(long, value_name = "WHERE", value_parser = PathBufValueParser::new().try_map(sound_options::destination))]
    audio: Option<Destination>,

    #[command(flatten)]
    seed: Seed,

    #[command(flatten)]
    options: RunOptions,
}

fn film_file(path: PathBuf) -> Result<(PathBuf, FilmFormat), &'static str> {
    match path.extension().map(|extension| extension.to_ascii_lowercase()) {
        Some(extension) if extension == "gif" => Ok((path, FilmFormat::Gif)),
        Some(extension) if extension == "png" || extension == "apng" => {
            Ok((path, FilmFormat::Apng))
        }
        _ => Err("expected a file name that ends in .gif or .png"),
    }
}

/// Returns the program, the files that it was read from, and its decoded assets.
fn prepare(program: &ProgramArguments) -> Result<(Verified, Vec<PathBuf>, BattleAssets), Failure> {
    let (module, inputs) = program.general_module()?;
    if !module.language.info().has_arrows {
        return Err(Failure::Usage
            .report(Diagnostic::error("only a UPL program has a battle").hint("use `auph run`")));
    }
    let mut warnings = Vec::new();
    let assets = BattleAssets::new(&module.assets, &mut warnings);
    Reporter::new(&[]).emit_all(&warnings.into_iter().map(Diagnostic::warning).collect::<Vec<_>>());
    Ok((module, inputs, assets))
}

pub(crate) fn play(arguments: &Arguments) -> Result<(), Failure> {
    Window::prepare();
    let deadline = arguments.options.start_limits();
    let (module, inputs, mut assets) = arguments.program.by(deadline, prepare)?;
    let settings = arguments.seed.apply(arguments.options.settings(), &module);
    let default_audio =
        if arguments.record.is_some() { Destination::Nowhere } else { Destination::Speakers };
    if let Some(Destination::Wav(path)) = &arguments.audio {
        output::check_not_input(path, &inputs)?;
    }
    let audio = Audio::new(arguments.audio.as_ref().unwrap_or(&default_audio), Library::default())
        .map_err(report_halt)?;
    let mut console = Console::new(deadline, Images::default(), audio).map_err(report_halt)?;
    arguments.options.memory_limit().apply_to_run();

    let Some((path, format)) = &arguments.record else {
        let player = if arguments.auto { Player::Perfect } else { Player::Human };
        let result = run_battle(
            &module,
            settings,
            player,
            &mut assets,
            &mut window(&arguments.program)?,
            &mut console,
        );
        return finish_run(result, console, Some(&module));
    };
    output::check_writable(path, &inputs)?;
    let mut film = Film::start(path, *format, arguments.speed_up, arguments.max_length)
        .map_err(report_halt)?;
    let result =
        run_battle(&module, settings, Player::Perfect, &mut assets, &mut film, &mut console);
    let outcome = finish_run(result, console, Some(&module));
    film.finish().map_err(report_halt).and(outcome)
}

fn window(program: &ProgramArguments) -> Result<Window, Failure> {
    Window::open(&format!("{} - auph", printable(&program.name()))).map_err(|cause| {
        let error = Diagnostic::error(format!("there is no display to open a window on ({cause})"));
        Failure::Usage.report(
            error.hint(
                "`auph run` needs no window, and `auph play --record FILE.gif` films the battle",
            ),
        )
    })
}
