//! The ways in which a run can be cut short.

use crate::adic;
use crate::allocation::AllocError;
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::tree::{ParentUse, PathError};

/// Why a run ended before its program did.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt {
    #[error("the input `{0}` is not an integer")]
    NotAnInteger(String),
    #[error("the variable `{0}` is not bound")]
    Unbound(String),
    #[error("a tree cannot have {0} levels")]
    NegativeLevels(i64),
    #[error("the path {0} {1}")]
    BadPath(i64, PathError),
    #[error("{0} is no key for {1} a parent")]
    BadKey(i64, ParentUse),
    #[error("the program used a cell beyond the left end of the tape")]
    LeftEndOfTape,
    #[error("the program used a cell beyond the right end of the tape")]
    RightEndOfTape,
    #[error("there is no sound {0}")]
    NoSuchSound(i64),
    #[error("there is no image left to read")]
    NoImageLeft,
    #[error("cannot read the image {name}: {cause}")]
    BadImage { name: String, cause: String },
    #[error(transparent)]
    Adic(#[from] adic::NumberError),
    #[error("the step limit was reached")]
    StepLimit,
    #[error("the memory limit was reached")]
    MemoryLimit,
    #[error("the system has no more memory to give")]
    OutOfMemory,
    #[error("the time limit was reached")]
    TimeLimit,
    #[error("the WAV file would pass its limit of 2 GiB, which is over six hours")]
    RecordingFull,
    #[error("the film is full, and the battle is far from its end")]
    FilmFull,
    #[error("the battle is in an endless loop that launches no arrow")]
    Stalled,
    /// The host ended the run, and reports why itself.
    #[error("the run was ended")]
    Dismissed,
    /// A read has nothing to give yet. Only an [`Execution`](crate::Execution) can go on from it,
    /// and only if the input so far does not end within a character or a word.
    #[error("the run is waiting for input")]
    Suspended,
    #[error("interrupted")]
    Interrupted,
    #[error("the output has no reader")]
    OutputClosed,
    /// A file that the user has named for the output could not be written.
    #[error("{0}")]
    Unwritable(String),
    /// The host could not read or write.
    #[error("{0}")]
    Io(String),
}

impl From<AllocError> for Halt {
    fn from(error: AllocError) -> Self {
        match error {
            AllocError::Limit => Self::MemoryLimit,
            AllocError::System => Self::OutOfMemory,
        }
    }
}

impl Halt {
    /// Whether the program might have gone on, given more room or time.
    pub fn is_limit(&self) -> bool {
        matches!(
            self,
            Self::StepLimit
                | Self::TimeLimit
                | Self::MemoryLimit
                | Self::OutOfMemory
                | Self::FilmFull
                | Self::Stalled
                | Self::RecordingFull
        )
    }
}

/// A run that was cut short, and where.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RunError {
    pub halt: Halt,
    /// The call stack, innermost first, inlined calls included.
    pub trace: Vec<TraceLine>,
}

impl RunError {
    pub fn diagnostic(&self) -> Diagnostic {
        let error = Diagnostic::error(self.halt.to_string());
        match self.trace.first() {
            Some(&TraceLine::Frame { span, .. }) => error.at(span, "the run stopped here"),
            _ => error,
        }
    }
}

/// For a halt that has no position in the program.
impl From<Halt> for RunError {
    fn from(halt: Halt) -> Self {
        Self { halt, trace: Vec::new() }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TraceLine {
    /// The run was at `span` in `function`, in this many frames in a row.
    Frame { function: String, span: Span, times: u64 },
    /// This many frames are left out, to keep the trace short.
    Omitted(u64),
}
