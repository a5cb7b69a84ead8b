//! Why compiling, loading or running has failed.

use std::{error, fmt};

/// It displays as the command would show it: at its source line, and with the call stack.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What went wrong, broadly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source has a mistake, or the file is no sound `.auphc` or `.upl`.
    Refused,
    /// The program did something wrong as it ran.
    RunTime,
    /// A limit of the [`Options`](crate::Options) was reached.
    Limit,
    /// A method of the [`Host`](crate::Host) gave an error.
    Host,
}

impl Error {
    pub(super) fn new(kind: ErrorKind, message: String) -> Self {
        Self { kind, message }
    }

    /// What went wrong, broadly.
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
