//! `auph check`

use auph_runtime::bundle::Assets;
use auph_runtime::report::as_json;
use clap::{Args, ValueEnum};

use crate::failure::{Failure, UnreportedFailure};
use crate::output::print;
use crate::program::{Program, ProgramArguments};

#[derive(Args)]
pub(crate) struct Arguments {
    #[command(flatten)]
    program: ProgramArguments,

    /// How to report
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// For people, on standard error
    Text,
    /// For editors, on standard output
    Json,
}

pub(crate) fn check(Arguments { program, format }: &Arguments) -> Result<(), Failure> {
    match format {
        Format::Text => program.open(Assets::Read).map(drop),
        Format::Json => check_for_editor(program),
    }
}

fn check_for_editor(program: &ProgramArguments) -> Result<(), Failure> {
    let (report, outcome) = match program.examine(Assets::Read) {
        Ok(Program::Source(source)) => {
            let analysis = &source.analysis;
            let report =
                as_json(&analysis.diagnostics, &analysis.files, |file| source.path_of(file));
            (report, analysis.program.as_ref().map(drop).ok_or(Failure::Refused))
        }
        Ok(Program::Bytecode(_)) => (as_json(&[], &[], |_| None), Ok(())),
        Err(UnreportedFailure(failure, error)) => (as_json(&[error], &[], |_| None), Err(failure)),
    };
    print(report).and(outcome)
}
