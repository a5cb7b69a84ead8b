//! Errors from compiling, loading and running.

use std::{error, fmt};

/// An error. It displays as the command prints it, with its source line and call stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// The category of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source has an error, or the file is not a valid `.auphc` or `.upl`.
    Refused,
    /// The program failed at run time.
    RunTime,
    /// A limit of the [`Options`](crate::Options) was reached.
    Limit,
    /// A method of the [`Host`](crate::Host) returned an error.
    Host,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, message: String) -> Self {
        Self { kind, message }
    }

    /// The error's category.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message.trim_end())
    }
}

impl error::Error for Error {}
