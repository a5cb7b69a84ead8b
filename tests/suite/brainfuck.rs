//! Brainfuck through each command, and at sizes that the cases in `tests/cases` cannot hold.

use std::num::NonZeroU64;

use auph_compiler::Optimization;
use auph_vm::dialect::{CellWidth, Dialect};
use auph_vm::host::{Halt, Settings};
use serde_json::Value;

use crate::support::command::TestDir;
use crate::support::in_process::{check_brainfuck, run_on_both, verified};

fn dir_with(name: &str, source: impl AsRef<[u8]>) -> TestDir {
    let dir = TestDir::new();
    dir.write(name, source);
    dir
}

#[test]
fn it_is_known_by_either_extension_or_by_lang() {
    for (name, options) in [("a.b", ""), ("a.BF", ""), ("a.txt", "--lang brainfuck")] {
        let dir = dir_with(name, b"not UTF-8: \xff\x81 ,+.");
        assert_eq!(dir.auph(&format!("check {name} {options}")).status, Some(0));
        assert_eq!(dir.auph_with_input(&format!("run {name} {options}"), b"a").printed(), "b");
    }
}

#[test]
fn bad_dialects_are_usage_errors() {
    let dir = dir_with("a.b", "");
    for option in ["--cell-bits 7", "--eof never", "--cells 0"] {
        dir.auph(&format!("run a.b {option}")).assert_fails(2, option.split(' ').next().unwrap());
    }
}

#[test]
fn a_bytecode_file_keeps_its_dialect() {
    let dir = dir_with("a.b", "+,.>.");
    dir.auph("compile a.b --cell-bits 16 --eof zero --cells 1").printed();
    assert!(dir.auph("disasm a.auphc --ir").printed().contains("retype U16"));
    for command in ["run", "profile"] {
        let outcome = dir.auph(&format!("{command} a.auphc --cells 2"));
        assert_eq!((outcome.status, &*outcome.stdout), (Some(1), &b"\0"[..]));
        assert!(outcome.stderr.contains("this file keeps"), "{}", outcome.stderr);
    }
    assert!(!dir.auph("run a.auphc --cells 1").stderr.contains("this file keeps"));
}

/// Unoptimised, the wider cells would take too long.
#[test]
fn cells_have_the_width_that_is_asked_for() {
    let sixteen = "+".repeat(16);
    let count_if_times_256_fits = format!("[->{sixteen}<]>[-<{sixteen}>]<[>>+<<[->+<]]>[-<+>]<");
    let dir = dir_with("a.b", format!("+{}>>+.", count_if_times_256_fits.repeat(9)));
    for bits in [8, 16, 32, 64] {
        assert_eq!(dir.auph(&format!("run a.b --cell-bits {bits}")).stdout, [bits / 8]);
    }
}

#[test]
fn a_profile_counts_runs_and_loops() {
    let dir = dir_with("a.b", "+++[>++\n[-]<-]");
    dir.auph("profile a.b --format json -o a.json").printed();
    let report: Value = serde_json::from_slice(&dir.read("a.json")).unwrap();
    let row = |site: &Value| ["line", "column", "count"].map(|key| site[key].as_u64().unwrap());
    let rows: Vec<_> = report["sites"].as_array().unwrap().iter().map(row).collect();
    let first_line = [[1, 1, 1], [1, 4, 1], [1, 5, 3], [1, 6, 3]];
    assert_eq!(rows, [first_line, [[2, 1, 3], [2, 2, 6], [2, 4, 3], [2, 5, 3]]].concat());
}

#[test]
fn loops_nest_a_hundred_thousand_deep() {
    for (open, close) in [("[", "[-]]"), ("[>+", "<-]")] {
        let source = format!(",{}{},.", open.repeat(100_000), close.repeat(100_000));
        assert_eq!(dir_with("a.b", source).auph_with_input("run a.b", b"\x01k").printed(), "k");
    }
}

/// The end cell is zero, so a scan that stopped there by mistake would seem to succeed.
#[test]
fn a_scan_fails_exactly_when_it_steps_over_an_end() {
    for (cell_width, stride) in
        [(CellWidth::Bits8, 2), (CellWidth::Bits8, 19), (CellWidth::Bits32, 3)]
    {
        for (strides, spare) in
            [0, 3, 4, 70].into_iter().flat_map(|it| [(it, stride - 1), (it, stride)])
        {
            let length = strides * stride + spare;
            let cells = NonZeroU64::new(length as u64 + 1).unwrap();
            let ends = [
                (String::new(), [">", "<"], Halt::RightEndOfTape),
                ("<".repeat(1024 - length.min(1024)), ["<", ">"], Halt::LeftEndOfTape),
            ];
            for (start, directions, error) in
                ends.into_iter().take(if length > 1024 { 1 } else { 2 })
            {
                let [forward, back] = directions.map(|it| it.repeat(stride));
                let marks = format!("+{forward}").repeat(strides) + "+" + &back.repeat(strides);
                let source = format!("{start}{marks},[{forward}]+.");
                let dialect = Dialect { cell_width, cells, ..Dialect::default() };
                let module = verified(check_brainfuck(&source, dialect), Optimization::Full);
                let expected =
                    if spare == stride { (vec![1], None) } else { (vec![], Some(error)) };
                assert_eq!(run_on_both(&module, b"a", Settings::default()), expected, "{source}");
            }
        }
    }
}

#[test]
fn a_move_too_long_for_an_offset_fails_too() {
    let source = format!("+[{}+.]", ">".repeat(40_000));
    let dialect = Dialect { cells: NonZeroU64::new(80_001).unwrap(), ..Dialect::default() };
    let module = verified(check_brainfuck(&source, dialect), Optimization::Full);
    let outcome = run_on_both(&module, b"", Settings::default());
    assert_eq!(outcome, (vec![1, 1], Some(Halt::RightEndOfTape)));
}
