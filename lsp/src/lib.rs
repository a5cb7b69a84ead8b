//! The language server inside auph.
//!
//! It only translates. The compiler's checks and its `ide` module work in byte offsets and do no
//! I/O, and this crate gives them files, and turns their answers into the protocol's.
//!
//! | module | job |
//! |---|---|
//! | `server` | The life cycle, and the table of requests. |
//! | `features` | One file for each kind of request. |
//! | `diagnostics` | Checks the programs that a change affects, and publishes the results. |
//! | `workspace` | The open documents, and the files on disk that belong with them. |
//! | `capabilities` | What the server offers, and what the client understands. |
//! | `transport`, `positions`, `uris`, `error` | Messages, UTF-16 columns, paths and error replies. |

mod capabilities;
mod diagnostics;
mod error;
mod features;
mod positions;
mod server;
mod transport;
mod uris;
mod workspace;

pub use self::server::{Ending, serve};
