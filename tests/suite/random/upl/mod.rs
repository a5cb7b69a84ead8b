//! Random UPL programs, near both ends of memory and with dashes.

mod generator;
mod model;
mod reference;

use auph_compiler::Optimization;
use auph_vm::host::{Halt, Settings};
use proptest::prelude::*;

use self::generator::Dashes;
use self::model::Sketch;
use super::{compare, debugging};
use crate::support::counts::profile;
use crate::support::in_process::{baseline, check, compile, run_on_both};

/// The reference evaluator gives up after this many launches and loop iterations.
const BUDGET: u64 = 30_000;

#[test]
fn plain_programs_agree_with_the_reference() {
    compare(generator::sketch(Dashes::None), agrees);
}

#[test]
fn programs_with_dashes_agree_with_the_reference() {
    compare(generator::sketch(Dashes::WithWrittenSides), agrees);
}

#[test]
fn programs_with_dashes_and_random_sides_agree_with_the_reference() {
    compare(generator::sketch(Dashes::WithRandomSides), agrees);
}

#[test]
fn the_debugger_agrees_with_a_run_in_both_directions() {
    let sketches =
        prop_oneof![generator::sketch(Dashes::None), generator::sketch(Dashes::WithRandomSides)];
    compare(sketches, |sketch| {
        let (head, quiver) = sketch.program().source();
        let settings = Settings { seed: sketch.seed, ..Settings::default() };
        debugging::agrees(check(&head, &quiver), &sketch.input(), settings, sketch.seed)
    });
}

/// Returns whether the program ended.
fn agrees(sketch: &Sketch) -> Result<bool, TestCaseError> {
    let program = sketch.program();
    let (head, quiver) = program.source();
    let (expected, counts) = reference::evaluate(&program, &sketch.input(), sketch.seed, BUDGET);
    let ends = counts.is_some();
    // A call and its first test take at most two steps, and returning from a slow path takes one
    // more.
    let max_steps = Some(if ends { 4 * BUDGET } else { BUDGET / 10 });
    let settings = Settings { max_steps, seed: sketch.seed, ..Settings::default() };

    for optimization in [Optimization::Full, Optimization::None] {
        let (output, halt) =
            run_on_both(&compile(&head, &quiver, optimization), &sketch.input(), settings);
        let is_right = match ends {
            true => halt.is_none() && output == expected,
            false => {
                matches!(halt, None | Some(Halt::StepLimit))
                    && (output.starts_with(&expected)
                        || (halt.is_some() && expected.starts_with(&output)))
            }
        };
        let (checked, files) = check(&head, &quiver);
        let profiled = profile(
            checked.to_profiled(files, optimization),
            &sketch.input(),
            settings,
            sketch.seed.is_multiple_of(8),
        );
        if let Some(counts) = &counts {
            prop_assert_eq!(
                profiled,
                (expected.clone(), None, counts.clone()),
                "{:?}\n{}\n{}",
                optimization,
                head,
                quiver
            );
        }
        let (output, expected) = (output.escape_ascii(), expected.escape_ascii());
        prop_assert!(
            is_right,
            "{optimization:?}: {halt:?}\n{output}\n{expected}\n{head}\n{quiver}"
        );
    }
    if ends {
        let outcome = run_on_both(&baseline(check(&head, &quiver)), &sketch.input(), settings);
        prop_assert_eq!(outcome, (expected, None), "baseline\n{}\n{}", head, quiver);
    }
    Ok(ends)
}
