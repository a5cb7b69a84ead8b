//! The public Rust API. It exposes no type of the inner crates, so those are free to change.

mod dialect;
mod error;
mod host;
mod options;
mod program;

pub use dialect::{CellBits, Dialect, Eof};
pub use error::{Error, ErrorKind};
pub use host::{Host, Picture};
pub use options::{Engine, Notation, Options};
pub use program::Program;
