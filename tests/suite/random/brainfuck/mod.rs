//! Random Brainfuck programs, in every dialect and at both ends of the tape.

mod generator;
mod reference;

use auph_compiler::Optimization;
use auph_vm::host::{Halt, Settings};
use proptest::prelude::*;

use self::generator::{Case, Start};
use super::{compare, debugging};
use crate::support::counts::profile;
use crate::support::in_process::{baseline, check_brainfuck, run_on_both, verified};

/// The reference evaluator gives up after this many commands.
const BUDGET: u64 = 30_000;

#[test]
fn programs_in_the_middle_of_the_tape_agree_with_the_reference() {
    compare(generator::case(Start::Middle), agrees);
}

#[test]
fn programs_at_the_left_end_agree_with_the_reference() {
    compare(generator::case(Start::LeftEnd), agrees);
}

#[test]
fn programs_at_the_right_end_agree_with_the_reference() {
    compare(generator::case(Start::RightEnd), agrees);
}

#[test]
fn the_debugger_agrees_with_a_run_in_both_directions() {
    let cases =
        prop_oneof![3 => generator::case(Start::Middle), 1 => generator::case(Start::LeftEnd)];
    compare((cases, any::<u64>().no_shrink()), |(Case { source, dialect, input }, seed)| {
        debugging::agrees(check_brainfuck(source, *dialect), input, Settings::default(), *seed)
    });
}

/// Returns whether the program ended, with an error or without.
fn agrees(Case { source, dialect, input }: &Case) -> Result<bool, TestCaseError> {
    let expected = reference::evaluate(source.as_bytes(), *dialect, input, BUDGET);
    let ends = expected.halt != Some(Halt::StepLimit);
    let max_steps = Some(if ends { 2 * BUDGET } else { BUDGET / 50 });
    let settings = Settings { max_steps, ..Settings::default() };

    for level in [Optimization::Full, Optimization::None] {
        let module = verified(check_brainfuck(source, *dialect), level);
        let (output, halt) = run_on_both(&module, input, settings);
        if !ends {
            let is_cut_short =
                halt == Some(Halt::StepLimit) && expected.output.starts_with(&output);
            prop_assert!(is_cut_short || output.starts_with(&expected.output), "{level:?}");
            continue;
        }
        prop_assert_eq!((&output, &halt), (&expected.output, &expected.halt), "{:?}", level);

        let (checked, files) = check_brainfuck(source, *dialect);
        let profiled =
            profile(checked.to_profiled(files, level), input, settings, input.len() == 1);
        let counts = expected.counts.iter().map(|&count| [count, 0]).collect();
        prop_assert_eq!(profiled, (output, halt, counts), "{:?}", level);
    }
    if ends {
        let outcome = run_on_both(&baseline(check_brainfuck(source, *dialect)), input, settings);
        prop_assert_eq!(outcome, (expected.output, expected.halt), "baseline");
    }
    Ok(ends)
}
