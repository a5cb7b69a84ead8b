//! The compiler and the interpreter as WebAssembly, for the playground's workers.
//!
//! It is built as two modules. `compiler` checks, compiles and runs. `media` has the archives, the
//! pictures, the sounds and the battle. What crosses to JavaScript is plain data, whose types are
//! in `page/src/engine/types.ts`.

#![cfg(target_family = "wasm")]
#![allow(unreachable_pub, reason = "wasm-bindgen exports only what is `pub`")]
// Each module uses only a part of what they share.
#![cfg_attr(not(all(feature = "compiler", feature = "media")), allow(dead_code))]

mod boundary;
mod offsets;
mod options;
mod outcome;
mod program;
mod report;
mod streams;
mod text_file;

#[cfg(feature = "compiler")]
mod compiler;
#[cfg(feature = "media")]
mod media;
