//! A run that starts unoptimised, and restarts on optimised code, looks like a single run.

use crate::support::command::TestDir;

/// With 64-bit cells, this ends only once it is optimised.
const LONG_LOOP: &str = ">-[-]<";

/// Enough code for the optimiser to get a thread of its own.
fn padding() -> String {
    "+>-<->+<".repeat(200)
}

#[test]
fn input_and_output_are_neither_lost_nor_repeated() {
    let input: Vec<u8> = (0..200_000).map(|index| (index % 255 + 1) as u8).collect();
    let dir = TestDir::new();
    for padding in [String::new(), padding()] {
        for body in [format!(",.,.{LONG_LOOP},[.,]"), format!(",[.,]{LONG_LOOP},[.]")] {
            dir.write("a.b", format!("{padding}{body}"));
            let outcome = dir.auph_with_input("run a.b --cell-bits 64 --eof zero", &input);
            assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
            assert!(outcome.stdout == input, "{body}");
        }
    }
}

#[test]
fn an_error_is_reported_once_and_as_optimised_code_reports_it() {
    let dir = TestDir::new();
    dir.write("a.b", padding() + "+.[>+>+<]");
    dir.auph("compile a.b --cells 9").printed();
    let (tiered, optimized) = (dir.auph("run a.b --cells 9"), dir.auph("run a.auphc"));
    assert_eq!((tiered.status, tiered.stdout), (Some(1), vec![1]));
    assert_eq!(tiered.stderr, optimized.stderr);
}

#[test]
fn a_sound_in_a_long_program_plays_once() {
    let dir = TestDir::with_auphics("^PRINT <1<;\n".repeat(4000) + "!<8<; ^PRINT <2<;");
    let outcome = dir.auph("run main.auph --audio captions");
    assert_eq!(outcome.printed(), "1\n".repeat(4000) + "2\n");
    assert_eq!(outcome.sounds(), [(0, 8)]);
}
