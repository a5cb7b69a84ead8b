//! `auph repl`, with its entries on standard input.

use crate::support::command::{Outcome, TestDir};

fn session(entries: &str) -> Outcome {
    TestDir::new().auph_with_input("repl --notation decimal --max-steps 10000", entries.as_bytes())
}

#[test]
fn values_are_echoed_and_variables_and_functions_are_kept() {
    let entries = "1/2\nx = (1, 10^110)\n\nhalf(#n) = #n / 2\nshow(#n) = print #n\nhalf(x % 11)\nshow(4)\nx = 3\nx * x";
    let outcome = session(entries);
    assert_eq!((outcome.printed(), &*outcome.stderr), ("1/2\n1/2\n1/2\n4\n9\n", ""));
}

#[test]
fn an_entry_continues_until_its_ifs_and_its_body_are_closed() {
    let entries = "f(#n) =\n? #n = 0 {\n1\n? 0 = 1 [\n}\n2\n]\n? f(0) = 1 {\nf(3)\n}\n";
    assert_eq!(session(entries).printed(), "2\n");
    assert!(session("? 0 = 0 {\n").stderr.contains("never closed"));
}

#[test]
fn the_session_survives_errors_and_limits() {
    let entries =
        "x = 1\ny = 7\nspin() = ? 0 = 0 {\nx = 2\nspin()\n}\nspin()\nx\nz = 1 / 0\nz\nx + 1";
    let outcome = session(entries);
    assert_eq!(outcome.printed(), "2\n3\n");
    for words in ["`12`", "--max-steps", "spin at entry 2:", "division by zero", "`z` is not bound"]
    {
        assert!(outcome.stderr.contains(words), "no `{words}` in:\n{}", outcome.stderr);
    }
}

#[test]
fn a_function_may_be_defined_late_and_defined_again() {
    let entries = "f(#n) = g(#n) + 1\nf(1)\ng(#a #b) = 0\nf(1)\ng(#a) = #a * 2\nf(1)\n\
                   ? 0 = 1 {\ng(#a) = 0\n}\nf(2)\n? 0 = 0 {\ng(#a) = (0, 1)\n}\nf(2)";
    let outcome = session(entries);
    assert_eq!(outcome.printed(), "3\n5\n1\n2\n");
    assert!(
        outcome.stderr.contains("no function `g`") && outcome.stderr.contains("takes 2 arguments")
    );
}

#[test]
fn input_takes_the_next_line() {
    assert_eq!(session("input (a, b)\n7\n\n-1/2\na * b").printed(), "-7/2\n");
}
