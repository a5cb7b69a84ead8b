//! The ways in which a command can fail, and their exit statuses.

use std::process::ExitCode;

use auph_runtime::report::Reporter;
use auph_runtime::terminal::INTERRUPTED_STATUS;
use auph_vm::diagnostic::Diagnostic;

/// A failure that has already been reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Failure {
    /// An error while the program ran.
    RunTime = 1,
    /// A bad command line, or a file that cannot be read or written.
    Usage = 2,
    /// The program was rejected before it ran.
    Refused = 3,
    Limit = 4,
    Interrupted = INTERRUPTED_STATUS,
}

impl Failure {
    /// Reports an error that has no source location.
    pub(crate) fn report_message(self, message: impl Into<String>) -> Self {
        self.report(Diagnostic::error(message))
    }

    pub(crate) fn report(self, error: Diagnostic) -> Self {
        Reporter::new(&[]).emit(&error);
        self
    }
}

/// A failure with its diagnostic. Converting it to a [`Failure`] reports it.
pub(crate) struct UnreportedFailure(pub(crate) Failure, pub(crate) Diagnostic);

impl From<UnreportedFailure> for Failure {
    fn from(UnreportedFailure(failure, error): UnreportedFailure) -> Self {
        failure.report(error)
    }
}

impl From<Failure> for ExitCode {
    fn from(failure: Failure) -> Self {
        Self::from(failure as u8)
    }
}
