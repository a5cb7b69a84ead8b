//! Random Asic programs, with the collector forced to run often.

mod generator;
mod model;
mod reference;

use auph_compiler::Optimization;
use auph_vm::adic::Notation;
use auph_vm::host::{Halt, Settings};
use proptest::prelude::*;

use self::generator::Subset;
use super::{compare, debugging};
use crate::support::counts::profile;
use crate::support::in_process::{check_asic, compile_asic, run_on_both};

/// The reference evaluator gives up after this many values.
const BUDGET: u64 = 10_000;

fn settings(seed: u64, max_steps: u64) -> Settings {
    Settings {
        max_steps: Some(max_steps),
        max_memory: 1 << 18,
        notation: Notation::Decimal,
        collect_every: Some([1, 300, 5000][seed as usize % 3]),
        ..Settings::default()
    }
}

fn outcome(source: &str, optimization: Optimization, settings: Settings) -> (String, Option<Halt>) {
    let (output, halt) = run_on_both(&compile_asic(source, optimization), b"", settings);
    (String::from_utf8(output).unwrap(), halt)
}

#[test]
fn programs_on_integers_agree_with_the_reference() {
    compare((any::<u64>().no_shrink(), 1..9_usize), |&(seed, size)| {
        let program = generator::program(seed, size, Subset::Integers);
        let (source, (expected, counts)) =
            (model::source(&program), reference::evaluate(&program, BUDGET));
        for optimization in [Optimization::Full, Optimization::None] {
            let settings = settings(seed, 5 * BUDGET);
            let (output, halt) = outcome(&source, optimization, settings);
            if let Some(counts) = &counts {
                let (checked, files) = check_asic(&source);
                let profiled = profile(
                    checked.to_profiled(files, optimization),
                    b"",
                    settings,
                    u64::is_multiple_of(seed, 8),
                );
                prop_assert_eq!(
                    profiled,
                    (expected.clone().into(), None, counts.clone()),
                    "{:?}\n{}",
                    optimization,
                    source
                );
            }
            let is_right = match counts {
                Some(_) => halt.is_none() && output == expected,
                None => output.starts_with(&expected),
            };
            prop_assert!(
                is_right,
                "{optimization:?}: {halt:?}\n{output:.999}\n{expected:.999}\n{source}"
            );
        }
        Ok(counts.is_some())
    });
}

#[test]
fn optimizing_changes_no_result_for_any_kind_of_number() {
    compare((any::<u64>().no_shrink(), 1..7_usize), |&(seed, size)| {
        let source = model::source(&generator::program(seed, size, Subset::Everything));
        let [fast, plain] = [Optimization::Full, Optimization::None]
            .map(|level| outcome(&source, level, settings(seed, 2000)));
        let is_at_limit =
            |halt: &Option<Halt>| matches!(halt, Some(Halt::StepLimit | Halt::MemoryLimit));
        let is_right = fast == plain
            || (is_at_limit(&fast.1) && plain.0.starts_with(&fast.0))
            || (is_at_limit(&plain.1) && fast.0.starts_with(&plain.0));
        prop_assert!(is_right, "{fast:?}\n{plain:?}\n{source}");
        Ok(plain.1.is_none())
    });
}

#[test]
fn the_debugger_agrees_with_a_run_in_both_directions() {
    compare((any::<u64>().no_shrink(), 1..7_usize), |&(seed, size)| {
        let subset = if seed.is_multiple_of(2) { Subset::Integers } else { Subset::Everything };
        let source = model::source(&generator::program(seed, size, subset));
        let settings = Settings { max_memory: 1 << 24, ..settings(seed, 0) };
        debugging::agrees(check_asic(&source), b"", settings, seed)
    });
}
