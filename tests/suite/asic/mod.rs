//! Tests of Asic beyond its conformance cases.

mod laws;
mod repl;
mod scale;
