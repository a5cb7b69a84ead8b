//! Why a command could not be carried out. The session goes on after any but [`Error::Host`].

use std::str::FromStr;

use auph_vm::host::Halt;
use auph_vm::source::printable;

use super::commands::ParseError;
use crate::places::{PlaceError, Unwatchable};
use crate::session::{BadHitCondition, BreakpointId};
use crate::values::ReadError;

#[derive(Debug, thiserror::Error)]
pub(super) enum Error {
    #[error(transparent)]
    Parse(#[from] ParseError),
    #[error("`{0}` is not a whole number")]
    NotANumber(String),
    #[error("the program has no file `{0}`; it has {1}")]
    NoFile(String, String),
    #[error("{0} has nothing to stop at on line {1} or after it")]
    NoSite(String, usize),
    #[error("{0} has no line {1}")]
    NoLine(String, usize),
    #[error("`{0}` is no line, and the program calls no function, library or arrow of that name")]
    NoFunction(String),
    #[error("a breakpoint cannot have a condition; use a hit count, or `watch`")]
    Condition,
    #[error(transparent)]
    HitCondition(#[from] BadHitCondition),
    #[error("there is no breakpoint {0}")]
    NoBreakpoint(BreakpointId),
    #[error(transparent)]
    Place(#[from] PlaceError),
    #[error("{0} is {1}")]
    Read(String, ReadError),
    #[error(transparent)]
    Unwatchable(#[from] Unwatchable),
    #[error("`{0}` is not being displayed")]
    NotDisplayed(String),
    #[error("there is no such frame; `backtrace` lists them")]
    NoFrame,
    #[error("this is the outermost frame, and not in a loop")]
    Outermost,
    #[error("`info` knows breakpoints, locals and globals")]
    NoTopic,
    /// The terminal has failed.
    #[error(transparent)]
    Host(#[from] Halt),
}

/// An optional count.
pub(super) fn number_or<T: FromStr>(text: &str, default: T) -> Result<T, Error> {
    if text.is_empty() { Ok(default) } else { number(text) }
}

pub(super) fn number<T: FromStr>(text: &str) -> Result<T, Error> {
    let digits = text.replace([',', '_'], "");
    digits.parse().map_err(|_| Error::NotANumber(printable(text)))
}
