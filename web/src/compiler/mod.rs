//! The module that the page loads first: it checks, compiles and runs.

mod editing;
mod files;
mod host;
mod run;
mod source;
