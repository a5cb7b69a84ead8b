//! The library's own types. None is shared with the inner crates, which are free to change.

mod error;
mod host;
mod options;
mod program;

pub use error::{Error, ErrorKind};
pub use host::{Host, Picture};
pub use options::{Engine, Notation, Options};
pub use program::Program;
