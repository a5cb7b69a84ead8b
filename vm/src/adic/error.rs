//! Errors from operations on numbers and lists.

use super::notation::Notation;
use super::operators::Unary;
use crate::allocation::AllocError;

/// How many arms of a condition on endless lists are tried before it is `Undecided`.
pub const MAX_ENDLESS_ARMS: i64 = 100_000;

/// A run-time error in the program.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum NumberError {
    #[error("division by zero")]
    DivisionByZero,
    #[error("division by a stream whose last {0} digits are zero")]
    DivisionByZeroStream(usize),
    #[error("the number has no such root among the 5-adic integers")]
    NoRoot,
    #[error("the exponent is not rational, and the base does not end in 1")]
    NoLimit,
    #[error("`{0}` needs an exact number, and this one is a stream of digits")]
    NotExact(Unary),
    #[error("a member of an endless list is passed to a function while a list is being made")]
    EndlessArgument,
    #[error("the last digits of this function's endless list cannot be known")]
    EndlessDigits,
    #[error(
        "the condition cannot be decided: it holds on the first {MAX_ENDLESS_ARMS} endless branches"
    )]
    Undecided,
    #[error("there is no input left")]
    NoInput,
    #[error("the input `{0}` is not a 5-adic integer")]
    BadInput(String, Notation),
    /// Only bytecode that our compiler did not emit can cause this.
    #[error("the bytecode uses a value as something that it is not")]
    TypeMismatch,
}

/// Why an operation gave no result.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum CalcError {
    /// Boxed to keep a `CalcResult<Value>` at two words.
    Number(Box<NumberError>),
    /// The result does not fit under the memory limit. It may fit after a collection.
    MemoryLimit,
    /// The system refused memory or a thread.
    OutOfMemory,
    /// The poll callback asked to stop. Its owner knows the reason.
    Cancelled,
}

pub(crate) type CalcResult<T> = Result<T, CalcError>;

impl From<NumberError> for CalcError {
    #[cold]
    fn from(error: NumberError) -> Self {
        Self::Number(Box::new(error))
    }
}

impl From<AllocError> for CalcError {
    fn from(error: AllocError) -> Self {
        match error {
            AllocError::Limit => Self::MemoryLimit,
            AllocError::System => Self::OutOfMemory,
        }
    }
}
