//! `auph profile`

use std::path::{Path, PathBuf};

use auph_compiler::verified;
use auph_runtime::profile::{self, Clock, ProfiledRun, Summary, TimedHost, Timer};
use auph_runtime::report::print_stderr;
use auph_vm::bytecode::Verified;
use auph_vm::profile::SiteTable;
use clap::{Args, ValueEnum};

use super::run;
use crate::failure::Failure;
use crate::halts::finish_run;
use crate::output;
use crate::program::ProgramArguments;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[command(mut_arg("engine", |engine| engine.hide(true)))]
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

/// Compiles with counters. Also returns the files that were read.
fn compile(program: &ProgramArguments) -> Result<(Vec<PathBuf>, Verified, SiteTable), Failure> {
    let source = program.source("a profile")?;
    let (module, site_table) = source.checked.to_profiled(source.files, program.optimization);
    Ok((source.inputs, verified(module), site_table))
}

pub(crate) fn profile(arguments: &Arguments) -> Result<(), Failure> {
    let (program, deadline) = (&arguments.run.program, arguments.run.options.start_limits());
    let (sources, module, site_table) = program.by(deadline, compile)?;
    let inputs = [&sources[..], &arguments.run.image, std::slice::from_ref(&program.path)].concat();
    // Check the output path now, so that a typo does not waste a long run.
    arguments.output.as_deref().map(|path| output::check_writable(path, &inputs)).transpose()?;
    let (settings, mut console) =
        arguments.run.set_up(&module, deadline, arguments.output.as_deref())?;

    let no_timer =
        |error| Failure::RunTime.report_message(format!("cannot start the timer: {error}"));
    let ((timer, ticks), clock) = (Timer::start().map_err(no_timer)?, Clock::start());
    let (result, measurements) =
        auph_vm::profile(&module, settings, &mut TimedHost(&mut console, &clock), ticks, &|| {
            clock.work()
        });
    drop(timer);
    let halt = result.as_ref().err().map(|run_error| run_error.halt.clone());
    let outcome = clock.time_sound_drain(|| finish_run(result, console, Some(&module)));

    let title = program.name();
    let run = ProfiledRun {
        title,
        module: &module,
        site_table,
        measurements,
        halt,
        clock: &clock,
        shows_opcodes: arguments.opcodes,
    };
    let report = Summary::of(run).report(arguments.format());
    match &arguments.output {
        Some(path) => output::write(path, report.as_bytes(), &inputs)?,
        None => print_stderr(&report),
    }
    outcome
}
