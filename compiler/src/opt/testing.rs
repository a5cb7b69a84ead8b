//! The harness for pass tests: parse IR text, run one pass, check the result, and compare it with
//! the expected text. `ir/parse.rs` describes the syntax.
//!
//! ```text
//! assert_rewrites(each_function(pass), "f0: main ...", "f0: main ...");
//! assert_unchanged(|program: &mut Program| pass(program), "f0: main ...");
//! ```

use std::str::FromStr;

use super::pass_manager::Form;
pub(crate) use super::pass_manager::{each_function, each_ssa_function};
use crate::ir::ParseError;

#[track_caller]
pub(crate) fn parse<P: Form + FromStr<Err = ParseError>>(text: &str) -> P {
    text.parse().unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Asserts that `pass` turns `before` into `after`. Layout and comments do not matter.
#[track_caller]
pub(crate) fn assert_rewrites<P: Form + FromStr<Err = ParseError>>(
    pass: impl FnOnce(&mut P),
    before: &str,
    after: &str,
) {
    let mut program = parse(before);
    pass(&mut program);
    assert_ir(&program, after);
}

/// Asserts that `pass` leaves the program as it is.
#[track_caller]
pub(crate) fn assert_unchanged<P: Form + FromStr<Err = ParseError>>(
    pass: impl FnOnce(&mut P),
    text: &str,
) {
    assert_rewrites(pass, text, text);
}

/// Asserts that `program` passes the checker, and is the program that `expected` spells.
#[track_caller]
pub(crate) fn assert_ir<P: Form + FromStr<Err = ParseError>>(program: &P, expected: &str) {
    program.check().unwrap_or_else(|error| panic!("the IR is invalid, {error}\n{program}"));
    let (actual, expected) = (program.to_string(), parse::<P>(expected).to_string());
    assert!(actual == expected, "expected:\n{expected}\nactual:\n{actual}");
}
