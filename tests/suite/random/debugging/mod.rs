//! The debugger on a random program. Stepping must agree with a run and with its profile, and gives
//! a trace; every other motion must then end in the state that the trace has for its time.

mod motions;
mod trace;

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use auph_compiler::Optimization;
use auph_debugger::Session;
use auph_debugger::session::{CheckpointPolicy, Journal};
use auph_vm::debuggee::Debuggable;
use auph_vm::host::{Engine, Halt, Settings};
use proptest::prelude::*;

use self::trace::Trace;
use crate::support::counts::profile_once;
use crate::support::in_process::{Recorder, WithFiles};

/// A program that takes more steps than this is left out.
const MAX_STEPS: u64 = 300;
const MOTIONS: usize = 30;

/// Returns whether the program was short enough. `seed` decides the motions.
pub(super) fn agrees(
    (checked, files): WithFiles,
    input: &[u8],
    settings: Settings,
    seed: u64,
) -> Result<bool, TestCaseError> {
    let settings = Settings { max_steps: Some(MAX_STEPS), engine: Engine::Interpreter, ..settings };
    let (module, sites) = checked.to_profiled(files.clone(), Optimization::None);
    let module = auph_compiler::verified(module);
    let ((output, halt, counts), _) = profile_once(&module, &sites, input, settings, false);
    if halt.as_ref().is_some_and(Halt::is_limit) {
        return Ok(false);
    }
    let program = checked.to_debuggable(files);
    let mut random = fastrand::Rng::with_seed(seed);
    // Each yield takes a checkpoint, and few are kept.
    let pause_every = Some(random.u16(1..20));
    let settings = Settings { pause_every, max_steps: Some(2 * MAX_STEPS), ..settings };

    let (trace, stepped) = debug(&program, input, settings, Trace::by_stepping);
    prop_assert_eq!((&stepped, &trace.halt), (&output, &halt));
    let mut spans: Vec<_> = sites.sites.iter().map(|site| site.span).collect();
    spans.sort_unstable();
    spans.dedup();
    let stops = spans.iter().map(|&span| trace.stops_at(span, &program));
    prop_assert_eq!(stops.collect::<Vec<_>>(), Vec::from_iter(counts.iter().map(|it| it[0])));

    let (outcome, wandered) = debug(&program, input, settings, |session| {
        (0..MOTIONS).try_for_each(|_| motions::check_one(session, &trace, &mut random))?;
        session.go_to(u64::MAX);
        Ok::<_, TestCaseError>(())
    });
    outcome?;
    prop_assert_eq!(wandered, output, "output is neither repeated nor lost");
    Ok(true)
}

/// Also returns all that the program has printed.
fn debug<T>(
    program: &Debuggable,
    input: &[u8],
    settings: Settings,
    work: impl FnOnce(&mut Session<'_>) -> T,
) -> (T, Vec<u8>) {
    let host = Rc::new(RefCell::new(Recorder::new(input)));
    let mut journal = Journal::new(host.clone());
    let (interval, cost_factor, max_count) = (Duration::ZERO, 0, 6);
    let policy = CheckpointPolicy { interval, cost_factor, max_count, ..Default::default() };
    let result = work(&mut Session::new(program, settings, &mut journal, policy).unwrap());
    (result, host.borrow().output.clone())
}
