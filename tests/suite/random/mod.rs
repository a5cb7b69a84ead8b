//! Differential tests: random programs must behave the same on the VM as on a reference evaluator.
//!
//! The seed is fixed. For a longer search, set `PROPTEST_CASES` and `PROPTEST_RNG_SEED`.

mod asic;
mod auphics;
mod brainfuck;
mod debugging;
mod upl;

use std::cell::Cell;
use std::env;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

/// A debug build checks every stage, and takes several times as long over each program.
const CASES: u32 = if cfg!(debug_assertions) { 250 } else { 1000 };

/// `agrees` checks one program, and returns whether it ran to its end. Over a third of them must.
fn compare<S: Strategy>(programs: S, agrees: impl Fn(&S::Value) -> Result<bool, TestCaseError>) {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    if env::var_os("PROPTEST_CASES").is_none() {
        config.cases = CASES;
    }
    let (cases, ended) = (config.cases, Cell::new(0));
    let outcome = TestRunner::new(config).run(&programs, |program| {
        ended.set(ended.get() + u32::from(agrees(&program)?));
        Ok(())
    });
    if let Err(failure) = outcome {
        panic!("{failure}");
    }
    assert!(ended.get() > cases / 3, "only {} of {cases} programs ended", ended.get());
}
