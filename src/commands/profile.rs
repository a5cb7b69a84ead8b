//! `auph profile`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use auph_compiler::verified;
use auph_runtime::files::PeekedFile;
use auph_runtime::profile::{self, Clock, ProfiledRun, SavedProfile, Summary, TimedHost, Timer};
use auph_runtime::report::print_stderr;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::profile::{Measurements, SiteTable};
use clap::{Args, ValueEnum};

use super::run;
use crate::baseline::Runnable;
use crate::failure::Failure;
use crate::halts::finish_run;
use crate::output;
use crate::program::{Program, ProgramArguments, Source};

/// The limit stops an endless read from a device.
const MAX_SAVED_PROFILE_BYTES: u64 = 1 << 30;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[group(skip)]
pub(crate) struct Arguments {
    #[command(flatten)]
    run: run::Arguments,

    /// The kind of report [default: text, unless FILE ends in .html or .json]
    #[arg(long)]
    format: Option<Format>,

    /// Where to write the report [default: standard error]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Also show what has changed since this report, which --format json wrote
    #[arg(long, value_name = "OLD.json")]
    compare: Option<PathBuf>,

    /// Also count how often each kind of instruction ran
    #[arg(long)]
    opcodes: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// One screen, hottest first
    Text,
    /// One file, with a flame graph and the source
    Html,
    /// Every count and time
    Json,
    /// Stacks, for flame graph tools
    Folded,
    /// For speedscope
    Speedscope,
    /// For callgrind_annotate and KCachegrind
    Callgrind,
}

impl Arguments {
    fn format(&self) -> profile::Format {
        let extension =
            self.output.as_deref().and_then(Path::extension).map(|name| name.to_ascii_lowercase());
        match (self.format, extension.as_ref().and_then(|extension| extension.to_str())) {
            (Some(Format::Html), _) | (None, Some("html")) => profile::Format::Html,
            (Some(Format::Json), _) | (None, Some("json")) => profile::Format::Json,
            (Some(Format::Folded), _) => profile::Format::Folded,
            (Some(Format::Speedscope), _) => profile::Format::Speedscope,
            (Some(Format::Callgrind), _) => profile::Format::Callgrind,
            (Some(Format::Text) | None, _) => profile::Format::Text,
        }
    }
}

/// A program with its counters.
struct Instrumented {
    /// The source files that were read.
    inputs: Vec<PathBuf>,
    runnable: Runnable,
    site_table: SiteTable,
}

fn instrument(
    program: &ProgramArguments,
    compile: impl FnOnce(Source) -> (Runnable, SiteTable),
) -> Result<Instrumented, Failure> {
    let (inputs, (runnable, site_table)) = match program.source_unless_stripped()? {
        Program::Source(source) => (source.inputs.clone(), compile(source)),
        Program::Bytecode(module) => {
            (Vec::new(), (Runnable::finished(*module), SiteTable::default()))
        }
    };
    Ok(Instrumented { inputs, runnable, site_table })
}

fn tiered(program: &ProgramArguments) -> Result<Instrumented, Failure> {
    instrument(program, Runnable::tiered_for_profile)
}

fn finished(program: &ProgramArguments) -> Result<Instrumented, Failure> {
    instrument(program, |source| {
        let (module, site_table) = source.checked.to_profiled(source.files, program.optimization);
        (Runnable::finished(verified(module)), site_table)
    })
}

fn read_saved(path: &Path) -> Result<SavedProfile, Failure> {
    let unreadable = |cause: String| {
        Failure::Usage.report_message(format!("cannot read {}: {cause}", path.display()))
    };
    let bytes = PeekedFile::open(path).and_then(|file| file.read_within(MAX_SAVED_PROFILE_BYTES));
    let bytes = bytes.map_err(|error| unreadable(error.to_string()))?;
    let bytes = bytes.ok_or_else(|| unreadable("it is larger than 1 GiB".to_owned()))?;
    SavedProfile::from_json(&bytes).map_err(|cause| {
        let error = Diagnostic::error(format!("{} is no JSON profile: {cause}", path.display()));
        Failure::Usage.report(error.hint("write one with `auph profile PROGRAM -o OLD.json`"))
    })
}

pub(crate) fn profile(arguments: &Arguments) -> Result<(), Failure> {
    let (program, deadline) = (&arguments.run.program, arguments.run.options.start_limits());
    let saved = arguments.compare.as_deref().map(read_saved).transpose()?;
    let start = Instant::now();
    // Opcodes are those of the optimised code, however short the run is.
    let has_baseline = arguments.run.allows_baseline() && !arguments.opcodes;
    let Instrumented { inputs, runnable, site_table } =
        program.by(deadline, if has_baseline { tiered } else { finished })?;
    let inputs = [&inputs[..], &arguments.run.image, std::slice::from_ref(&program.path)].concat();
    // Check the output path now, so that a typo does not waste a long run.
    arguments.output.as_deref().map(|path| output::check_writable(path, &inputs)).transpose()?;
    let (settings, mut console) =
        arguments.run.set_up(&runnable.module, deadline, arguments.output.as_deref())?;

    let no_timer =
        |error| Failure::RunTime.report_message(format!("cannot start the timer: {error}"));
    let (timer, ticks) = Timer::start().map_err(no_timer)?;
    let clock = Clock::new(start, ticks.clone());
    let (mut compile_time, mut measurements) = (Duration::ZERO, Measurements::default());
    let (module, result) = runnable.run(&mut TimedHost(&mut console, &clock), |module, host| {
        let result;
        compile_time = clock.work();
        (result, measurements) =
            auph_vm::profile(module, settings, host, ticks.clone(), &|| clock.work());
        result
    });
    drop(timer);
    let halt = result.as_ref().err().map(|run_error| run_error.halt.clone());
    let outcome = clock.time_sound_drain(|| finish_run(result, console, Some(&module)));
    arguments.run.write_perf_map(&measurements.symbols, &module)?;

    let summary = Summary::of(ProfiledRun {
        title: program.name(),
        module: &module,
        site_table,
        measurements,
        halt,
        clock: &clock,
        compile_time,
        shows_opcodes: arguments.opcodes,
    });
    let report = summary.report(arguments.format());
    match &arguments.output {
        Some(path) => output::write(path, report.as_bytes(), &inputs)?,
        None => print_stderr(&report),
    }
    if let Some((saved, path)) = saved.zip(arguments.compare.as_deref()) {
        let gap = if arguments.output.is_none() { "\n" } else { "" };
        print_stderr(&format!(
            "{gap}{}",
            summary.compared_with(&saved, &path.display().to_string())
        ));
    }
    outcome
}
