//! Tests of Asic beyond its conformance cases.

mod laws;
mod machine_code;
mod repl;
mod scale;
