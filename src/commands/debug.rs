//! `auph debug`

use std::path::PathBuf;

use auph_debugger::{Launch, terminal};
use auph_runtime::deadline::Deadline;
use auph_runtime::files::PeekedFile;
use clap::Args;

use super::run;
use crate::failure::Failure;
use crate::halts::{finish_run, report_halt};
use crate::program::Source;

#[derive(Args)]
#[command(allow_negative_numbers = true)]
#[group(skip)]
pub(crate) struct Arguments {
    #[command(flatten)]
    run: run::Arguments,

    /// The program's input [default: the next line of standard input, when it reads]
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
}

pub(crate) fn debug(Arguments { run, input }: &Arguments) -> Result<(), Failure> {
    let read = |path: &PathBuf| {
        let limit = run.options.memory_limit().for_job();
        let reason = match PeekedFile::open(path).and_then(|file| file.read_within(limit)) {
            Ok(Some(bytes)) => return Ok(bytes),
            Ok(None) => "it is larger than --max-memory".to_owned(),
            Err(error) => error.to_string(),
        };
        Err(Failure::Usage.report_message(format!("cannot read {}: {reason}", path.display())))
    };
    let launch = launch(run, input.as_ref().map(read).transpose()?)?;
    let (result, console) = terminal::debug(launch).map_err(report_halt)?;
    // An error here is of the terminal, or from before the first site, so it needs no source.
    finish_run(result.map_err(|error| error.halt.into()), console, None)
}

/// Compiles the program for a debugger, and sets up all that a run of it needs.
pub(super) fn launch(run: &run::Arguments, input: Option<Vec<u8>>) -> Result<Launch, Failure> {
    let limit = run.options.memory_limit();
    limit.apply_to_setup();
    let Source { checked, files, paths, .. } = run.program.source("debugging")?;
    let program = checked.to_debuggable(files);
    let (settings, mut console) = run.set_up(program.module(), Deadline::default(), None)?;
    input.into_iter().for_each(|bytes| console.set_input(bytes));
    limit.apply_to_debugging();
    Ok(Launch { program, paths, settings, console, timeout: run.options.timeout })
}
