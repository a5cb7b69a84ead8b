//! Random Auphics programs, with the collector forced to run often.

mod arrays;
mod generator;
mod model;
mod reference;

use auph_compiler::Optimization;
use auph_vm::host::Settings;
use proptest::prelude::*;

use self::model::Program;
use self::reference::Abort;
use super::{compare, debugging};
use crate::support::counts::profile;
use crate::support::in_process::{check_auphics, compile_auphics, run_on_both};

/// The reference evaluator gives up after this many statements.
const BUDGET: u64 = 20_000;

#[test]
fn programs_agree_with_the_reference() {
    // A failure shrinks by its size, because a seed cannot be simplified.
    compare((any::<u64>().no_shrink(), 1..14_usize), |&(seed, size)| {
        agrees(&generator::program(seed, size), seed)
    });
}

#[test]
fn arrays_agree_with_the_reference() {
    compare((any::<u64>().no_shrink(), 1..8_usize), |&(seed, size)| {
        agrees(&arrays::program(seed, size), seed)
    });
}

#[test]
fn the_debugger_agrees_with_a_run_in_both_directions() {
    compare((any::<u64>().no_shrink(), 1..8_usize), |&(seed, size)| {
        let generate = if seed.is_multiple_of(4) { arrays::program } else { generator::program };
        let (main, libraries) = generate(seed, size).source();
        let collect_every = Some([1, 300, 1 << 20][seed as usize % 3]);
        let settings = Settings { collect_every, ..Settings::default() };
        debugging::agrees(check_auphics(&main, &libraries), b"", settings, seed)
    });
}

fn agrees(program: &Program, seed: u64) -> Result<bool, TestCaseError> {
    let (main, libraries) = program.source();
    let (expected, end, counts) = reference::evaluate(program, BUDGET);
    let collect_every = Some([1, 1, 300, 5000, 1 << 20][seed as usize % 5]);
    let settings = Settings { max_steps: Some(4 * BUDGET), collect_every, ..Settings::default() };

    for optimization in [Optimization::Full, Optimization::None] {
        let (output, halt) =
            run_on_both(&compile_auphics(&main, &libraries, optimization), b"", settings);
        let is_right = match &end {
            Ok(()) => halt.is_none() && output == expected,
            Err(Abort::Halted(error)) => halt.as_ref() == Some(error) && output == expected,
            Err(Abort::OutOfBudget) => output.starts_with(&expected),
        };
        if !matches!(end, Err(Abort::OutOfBudget)) {
            let (checked, files) = check_auphics(&main, &libraries);
            // Only the libraries that are mentioned are linked, and in that order.
            let number = |name: &str| {
                libraries.iter().position(|(other, _)| other == name).map_or(0, |n| n + 1)
            };
            let counts =
                files.iter().flat_map(|file| counts[number(file.name())].clone()).collect();
            let profiled = profile(
                checked.to_profiled(files, optimization),
                b"",
                settings,
                seed.is_multiple_of(8),
            );
            prop_assert_eq!(
                profiled,
                (output.clone(), halt.clone(), counts),
                "{:?}\n{}",
                optimization,
                main
            );
        }
        let (output, expected) = (output.escape_ascii(), expected.escape_ascii());
        let libraries: String =
            libraries.iter().map(|(name, text)| format!("{name}\n{text}")).collect();
        prop_assert!(
            is_right,
            "{optimization:?}: {halt:?} {end:?}\n{output}\n{expected}\n{main}{libraries}"
        );
    }
    Ok(end.is_ok())
}
