//! `auph repl`, with its entries on standard input.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use crate::support::command::{Outcome, TestDir, finish};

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

#[test]
fn a_bad_byte_costs_only_its_entry() {
    let entries = b"\xEF\xBB\xBF1 + 1\r\n4 \xF7 2\n? 0 = 1 { // \xE9\nprint 4\n}\n1 + 2\n";
    let outcome = TestDir::new().auph_with_input("repl", entries);
    assert_eq!(outcome.printed(), "2\n3\n");
    assert!(outcome.stderr.contains("line 2 of the input is not UTF-8"), "{}", outcome.stderr);
}

#[test]
fn the_limits_cover_the_text_of_an_entry_and_the_wait_for_its_input() {
    let dir = TestDir::new();
    let outcome =
        dir.auph_with_input("repl --max-memory 1M", ("1".repeat(1 << 20) + "\n2").as_bytes());
    assert_eq!(outcome.printed(), "2\n");
    assert!(outcome.stderr.contains("--max-memory"), "{}", outcome.stderr);

    let mut child = dir.start(["repl", "--timeout", "0.1"], Stdio::piped());
    child.stdin.as_mut().unwrap().write_all(b"input n\n").unwrap();
    let mut message = String::new();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut message).unwrap();
    assert!(message.contains("time limit"), "{message}");
    child.stdin.as_mut().unwrap().write_all(b"3\n").unwrap();
    assert_eq!(finish(child).printed(), "3\n");
}
