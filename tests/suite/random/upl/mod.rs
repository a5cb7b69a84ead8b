//! Random UPL programs, near both ends of memory and with dashes.

mod model;
mod reference;
mod shapes;

use auph_compiler::Optimization;
use auph_vm::host::{Halt, Settings};
use proptest::prelude::*;

use self::model::Sketch;
use self::shapes::Dashes;
use super::compare;
use crate::support::counts::profile;
use crate::support::in_process::{check, compile, run_on_both};

/// The evaluator gives a program up as endless after this many launches and loop passes.
const PATIENCE: u64 = 30_000;

#[test]
fn plain_programs_agree_with_the_reference() {
    compare(shapes::sketch(Dashes::None), agrees);
}

#[test]
fn programs_with_dashes_agree_with_the_reference() {
    compare(shapes::sketch(Dashes::WithWrittenSides), agrees);
}

#[test]
fn programs_with_dashes_and_random_sides_agree_with_the_reference() {
    compare(shapes::sketch(Dashes::WithRandomSides), agrees);
}

/// Says whether the program ended.
fn agrees(sketch: &Sketch) -> Result<bool, TestCaseError> {
    let program = sketch.program();
    let (head, quiver) = program.source();
    let (expected, counts) = reference::evaluate(&program, &sketch.input(), sketch.seed, PATIENCE);
    let ends = counts.is_some();
    // A call and its first test make at most two steps, and a way back from a slow path another.
    let max_steps = Some(if ends { 4 * PATIENCE } else { PATIENCE / 10 });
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
    Ok(ends)
}
