//! Reports why a run halted: the message, the hint and the exit status.

use auph_runtime::console::Console;
use auph_runtime::report::{Reporter, print_stderr};
use auph_vm::bytecode::Module;
use auph_vm::host::{Halt, RunError};

use crate::failure::Failure;

/// Reports the run's error, if any, and then lets its queued sounds finish.
pub(crate) fn finish_run(
    result: Result<(), RunError>,
    mut console: Console,
    module: Option<&Module>,
) -> Result<(), Failure> {
    let run_error = result.and(console.flush().map_err(RunError::from)).err();
    let is_reportable = |halt: &Halt| *halt != Halt::OutputClosed;
    let failure = run_error
        .filter(|run_error| is_reportable(&run_error.halt))
        .map(|run_error| report_run_error(&run_error, module));
    match console.finish().err().filter(is_reportable) {
        Some(Halt::Interrupted) if failure.is_some() => Err(Failure::Interrupted),
        Some(halt) => Err(report_halt(halt)),
        None => failure.map_or(Ok(()), Err),
    }
}

pub(crate) fn report_halt(halt: Halt) -> Failure {
    report_run_error(&halt.into(), None)
}

pub(crate) fn report_run_error(run_error: &RunError, module: Option<&Module>) -> Failure {
    let halt = &run_error.halt;
    let failure = match halt {
        Halt::Interrupted => Failure::Interrupted,
        Halt::Unwritable(_) => Failure::Usage,
        _ if halt.is_limit() => Failure::Limit,
        _ => Failure::RunTime,
    };
    let reporter = Reporter::new(module.map_or(&[], |module| &module.files));
    print_stderr(&reporter.render_run_error(run_error, module.map(|module| module.language)));
    failure
}
