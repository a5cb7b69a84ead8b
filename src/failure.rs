//! The ways in which a command can fail, and their exit statuses.

use std::process::ExitCode;

use auph_runtime::console::INTERRUPTED_STATUS;
use auph_runtime::report::Reporter;
use auph_vm::diagnostic::Diagnostic;

/// A failure whose message has already been shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Failure {
    /// An error while the program ran.
    RunTime = 1,
    /// A wrong command line, or a file that cannot be read or written.
    Usage = 2,
    /// The program was refused before it ran.
    Refused = 3,
    Limit = 4,
    Interrupted = INTERRUPTED_STATUS,
}

impl Failure {
    /// Shows an error that has no place in the source.
    pub(crate) fn report_message(self, message: impl Into<String>) -> Self {
        self.report(Diagnostic::error(message))
    }

    pub(crate) fn report(self, error: Diagnostic) -> Self {
        Reporter::new(&[]).emit(&error);
        self
    }
}

/// A failure whose message has not been shown yet.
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
