//! Every kind of endless run can be stopped, and loses no output.

use std::io::{Read, Write};
use std::process::{Child, Stdio};

use crate::support::command::{TestDir, finish};

const HEAD: &str = "[1:+1][2:O(1)][3:>1][4:+2][5:I(1)][6:!N100][7:!N200][8:!U8][9:O(0)]";

const ENGINES: [&str; 2] = ["interpreter", "native"];

/// Arrows that never end once the cell holds 1.
const ENDLESS: [&str; 7] = [
    "[10:i(0)]",
    "[10:i(0)[<:4]]",
    "[10:i(0)[<:10]]",
    "[10:i(7)[<:3]]",
    "[10:i(0)[<:6][<:7]]",
    "[10:i(7)[<:5]]",
    "[10:i(0)[(:4][<:4]]",
];

fn printing_one_before(arrow: &str) -> TestDir {
    TestDir::with_upl(format!("{HEAD}{arrow}"), "[<:1][<:2][<:10]")
}

fn wait_for_one(child: &mut Child) {
    let mut first = [0];
    child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    assert_eq!(&first, b"1");
}

#[test]
fn steps_and_time_stop_every_endless_loop() {
    for arrow in ENDLESS {
        let dir = printing_one_before(arrow);
        for (option, value) in [("--max-steps", "1000"), ("--timeout", "0.2")] {
            for mode in ["-O0", "--engine interpreter", "--engine native"] {
                let outcome = dir.auph(&format!("run main {mode} {option} {value}"));
                outcome.assert_fails(4, option);
                outcome.assert_fails(4, "Head:1:");
                assert_eq!(outcome.stdout, b"1", "{arrow}");
            }
        }
    }
}

#[test]
fn memory_covers_cells_and_call_frames() {
    for arrow in ["[10:!N1000000]", "[10:!N18446744073709551615]", "[10:i(0)[<:10][<:1]]"] {
        for engine in ENGINES {
            let line = format!("run main --max-memory 1M --engine {engine}");
            printing_one_before(arrow).auph(&line).assert_fails(4, "--max-memory");
        }
    }
    assert_eq!(
        printing_one_before("[10:!N200000]").auph("run main --max-memory 1M").printed(),
        "1"
    );
}

#[test]
fn a_wait_for_input_can_time_out() {
    let dir = printing_one_before("[10:I(1)]");
    let mut child = dir.start(["run", "main", "--timeout", "0.1"], Stdio::piped());
    let _held_open = child.stdin.take();
    finish(child).assert_fails(4, "--timeout");
}

#[test]
fn output_is_flushed_before_input_is_read() {
    let dir = TestDir::with_upl(HEAD, "[<:1][<:2][<:5][<:2]");
    let mut child = dir.start(["run", "main"], Stdio::piped());
    wait_for_one(&mut child);
    child.stdin.take().unwrap().write_all(b"42\n").unwrap();
    assert_eq!(finish(child).printed(), "42");
}

#[test]
fn a_run_ends_quietly_when_its_output_is_closed() {
    let dir = printing_one_before("[10:i(0)[<:9]]");
    let mut child = dir.start(["run", "main"], Stdio::null());
    wait_for_one(&mut child);
    drop(child.stdout.take());
    let outcome = finish(child);
    assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(0), ""));
}

#[cfg(unix)]
#[test]
fn ctrl_c_ends_a_loop_or_a_wait_with_status_130() {
    for (arrow, engine) in
        ENDLESS.into_iter().flat_map(|arrow| ENGINES.map(|engine| (arrow, engine)))
    {
        let dir = printing_one_before(arrow);
        let mut child = dir.start(["run", "main", "--engine", engine], Stdio::piped());
        let _held_open = child.stdin.take();
        wait_for_one(&mut child);
        crate::support::command::interrupt(child).assert_fails(130, "interrupted");
    }
}
