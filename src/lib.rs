//! Compiles and runs programs in Auphics, Asic, UPL and Brainfuck from Rust.
//!
//! A [`Program`] is compiled from source or loaded from a file's bytes. It runs within the limits
//! of its [`Options`], and reaches the world only through your [`Host`].
//!
//! ```
//! use std::io;
//! use std::time::Duration;
//!
//! use auph::{ErrorKind, Host, Options, Program};
//!
//! struct Paper {
//!     question: Vec<u8>,
//!     answer: Vec<u8>,
//! }
//!
//! impl Host for Paper {
//!     fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
//!         self.answer.extend(bytes);
//!         Ok(())
//!     }
//!
//!     fn read(&mut self) -> io::Result<Vec<u8>> {
//!         Ok(std::mem::take(&mut self.question))
//!     }
//! }
//!
//! let file = Program::asic("input n\nprint n * n")?.save();
//! let program = Program::load(&file)?;
//! let options = Options::default().timeout(Duration::from_secs(5)).max_memory(64 << 20);
//!
//! let mut paper = Paper { question: b"4\n".to_vec(), answer: Vec::new() };
//! program.run(&options, &mut paper)?;
//! assert_eq!(paper.answer, b"31\n"); // Sixteen, in base 5.
//!
//! let error = program.run(&options, &mut paper).unwrap_err();
//! assert_eq!(error.kind(), ErrorKind::RunTime); // There is no input left.
//! # Ok::<(), auph::Error>(())
//! ```

#![warn(missing_docs)]

mod api;

pub use api::{
    CellBits, Dialect, Engine, Eof, Error, ErrorKind, Host, Notation, Options, Picture, Program,
};
