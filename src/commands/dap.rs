//! `auph dap`

use std::ffi::OsString;
use std::io::{self, BufReader, ErrorKind};
use std::{env, path};

use auph_debugger::Launch;
use auph_debugger::dap::{self, LaunchArguments};
use auph_runtime::report::print_stderr;
use auph_runtime::terminal::Blocking;
use clap::Parser;

use super::{debug, run};
use crate::failure::Failure;

/// A launch's `program` and `args`.
#[derive(Parser)]
#[command(name = "auph run", no_binary_name = true, disable_help_flag = true)]
struct RunLine {
    #[command(flatten)]
    run: run::Arguments,
}

pub(crate) fn dap() -> Result<(), Failure> {
    let (input, output) = (BufReader::new(Blocking(io::stdin())), Blocking(io::stdout()));
    match dap::serve(input, output, |arguments| launch(arguments).ok()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::RunTime.report_message(format!("the debug adapter has failed: {error}")))
        }
        _ => Ok(()),
    }
}

fn launch(arguments: &LaunchArguments) -> Result<Launch, Failure> {
    if let Some(folder) = &arguments.cwd {
        env::set_current_dir(folder).map_err(|error| {
            Failure::Usage.report_message(format!("cannot enter {}: {error}", folder.display()))
        })?;
    }
    // An absolute path cannot be taken for an option.
    let program = path::absolute(&arguments.program).unwrap_or_else(|_| arguments.program.clone());
    let words = [program.into()].into_iter().chain(arguments.args.iter().map(OsString::from));
    let RunLine { run } = RunLine::try_parse_from(words).map_err(|error| {
        print_stderr(&error.to_string());
        Failure::Usage
    })?;
    debug::launch(&run, Some(arguments.input.clone().into_bytes()))
}
