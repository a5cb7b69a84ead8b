//! `auph disasm --ir`, its `--after` option, and the parser of what they print.

use std::fs;
use std::path::Path;

use auph_compiler::Pass;
use auph_compiler::ir::{Program, SsaProgram};

use crate::support::command::TestDir;
use crate::support::{entries, project};

const LIFTOFF: &str = "programs/upl/liftoff";
const PRIMES: &str = "programs/asic/primes";

/// Copies an example to a new folder, and returns that and the program's name there.
fn example(folder: &Path) -> (TestDir, &'static str) {
    let dir = TestDir::new();
    dir.copy_in(folder, ".");
    let main =
        ["main.asic", "main.auph", "main.b"].into_iter().find(|name| dir.path(name).exists());
    (dir, main.unwrap_or("."))
}

fn without_comments(listing: &str) -> String {
    let lines = listing.lines().filter(|line| !line.starts_with(';'));
    lines.map(|line| format!("{}\n", line.split(" ; ").next().unwrap().trim_end())).collect()
}

#[track_caller]
fn assert_round_trips(listing: &str) {
    let reprinted = match listing.contains("    phi ") {
        true => listing.parse::<SsaProgram>().map(|program| program.to_string()),
        false => listing.parse::<Program>().map(|program| program.to_string()),
    };
    assert_eq!(without_comments(&reprinted.unwrap()), without_comments(listing));
}

#[test]
fn the_ir_of_every_example_parses_and_prints_again() {
    for folder in entries(&project("programs")).iter().flat_map(|language| entries(language)) {
        let (dir, main) = example(&folder);
        let ssa = (![".", "main.b"].contains(&main)).then_some("--after into_ssa");
        for option in ["-O0", "-O2"].into_iter().chain(ssa) {
            assert_round_trips(dir.auph(&format!("disasm {main} --ir {option}")).printed());
        }
    }
}

#[test]
fn every_pass_has_a_file_and_a_listing() {
    let examples = [LIFTOFF, PRIMES].map(|folder| example(&project(folder)));
    for pass in Pass::ALL {
        let file = |folder| project(&format!("compiler/src/opt/{folder}/{pass}.rs"));
        let has_file = |folder| fs::exists(file(folder)).unwrap();
        let runs_in = ["tape", "values"].map(|pipeline| has_file(".") || has_file(pipeline));
        assert!(runs_in.contains(&true), "{pass} has no file");

        for ((dir, main), runs) in examples.iter().zip(runs_in) {
            let outcome = dir.auph(&format!("disasm {main} --ir --after {pass}"));
            if runs {
                assert!(outcome.printed().starts_with(&format!("; after {pass}, run ")));
                assert_round_trips(outcome.printed());
            } else {
                outcome.assert_fails(2, &format!("{pass} does not run for this program"));
            }
        }
    }
}

#[test]
fn the_listing_after_the_last_pass_is_the_final_one() {
    let (dir, _) = example(&project(LIFTOFF));
    let expected =
        format!("; after block_layout, run 1 of 1\n{}", dir.auph("disasm . --ir").printed());
    assert_eq!(dir.auph("disasm . --ir --after block_layout").printed(), expected);
}

#[test]
fn phis_appear_only_in_ssa_form() {
    let (dir, main) = example(&project(PRIMES));
    let has_phis =
        |pass| dir.auph(&format!("disasm {main} --ir --after {pass}")).printed().contains(" phi ");
    assert_eq!(["global_promotion", "into_ssa", "out_of_ssa"].map(has_phis), [false, true, false]);
}

#[test]
fn a_compiled_file_is_listed_from_its_source() {
    let (dir, main) = example(&project(PRIMES));
    let after_inlining = |program| dir.auph(&format!("disasm {program} --ir --after inlining"));
    dir.auph("compile main.asic").printed();
    assert_eq!(after_inlining("main.auphc").printed(), after_inlining(main).printed());
    dir.auph("compile main.asic --strip").printed();
    after_inlining("main.auphc").assert_fails(2, "stripped");
}

#[test]
fn misuse_of_after_is_explained() {
    let (dir, _) = example(&project(LIFTOFF));
    dir.auph("disasm . --ir --after inlining -O0").assert_fails(2, "inlining does not run at -O0");
    dir.auph("disasm . --after inlining").assert_fails(2, "--ir");
    let (unknown, help) = (dir.auph("disasm . --ir --after licm"), dir.auph("disasm --help"));
    for pass in Pass::ALL {
        unknown.assert_fails(2, pass.name());
        assert!(help.printed().contains(pass.name()));
    }
}
