//! The counts of a profiled run, with no process and no timer.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use auph_vm::JitStats;
use auph_vm::bytecode::{Listing, Module, Verified, verify};
use auph_vm::host::{Engine, Halt, Settings};
use auph_vm::profile::{Event, SiteTable, Ticks};

use super::in_process::Recorder;

/// How often each site began and was destroyed, in source order.
pub(crate) type Counts = Vec<[u128; 2]>;

/// A reference evaluator's counts, by the address of each site in its model of the program.
#[derive(Default)]
pub(crate) struct SiteCounts(HashMap<usize, [u128; 2]>);

impl SiteCounts {
    pub(crate) fn began<T>(&mut self, site: &T) {
        self.0.entry(std::ptr::from_ref(site).addr()).or_default()[0] += 1;
    }

    pub(crate) fn destroyed<T>(&mut self, site: &T) {
        self.0.entry(std::ptr::from_ref(site).addr()).or_default()[1] += 1;
    }

    pub(crate) fn of<T>(&self, site: &T) -> [u128; 2] {
        self.0.get(&std::ptr::from_ref(site).addr()).copied().unwrap_or_default()
    }
}

type Outcome = (Vec<u8>, Option<Halt>, Counts);

/// On the interpreter. It panics unless machine code, speculative and generic, gives the same. With
/// `always_sample`, a sample is requested at nearly every jump.
pub(crate) fn profile(
    (module, site_table): (Module, SiteTable),
    input: &[u8],
    settings: Settings,
    always_sample: bool,
) -> Outcome {
    let module = verify(module).unwrap();
    let run = |settings| profile_once(&module, &site_table, input, settings, always_sample);
    let is_at_limit =
        |(_, halt, _): &Outcome| matches!(halt, Some(Halt::StepLimit | Halt::MemoryLimit));
    let (interpreted, _) = run(Settings { engine: Engine::Interpreter, ..settings });
    let eager = Settings { engine: Engine::Native, ..settings };
    for settings in
        [Settings { pause_every: Some(7), ..eager }, Settings { no_speculation: true, ..eager }]
    {
        let (compiled, has_compiled) = run(settings);
        if !is_at_limit(&interpreted) && !is_at_limit(&compiled) {
            assert_eq!(has_compiled, JitStats::IS_AVAILABLE);
            assert_eq!(interpreted, compiled, "the engines differ on\n{}", Listing(&module));
        }
    }
    interpreted
}

/// Also returns whether there was machine code.
pub(crate) fn profile_once(
    module: &Verified,
    site_table: &SiteTable,
    input: &[u8],
    settings: Settings,
    always_sample: bool,
) -> (Outcome, bool) {
    let (mut host, ticks) = (Recorder::new(input), Arc::new(Ticks::default()));
    let clock = || {
        if always_sample {
            ticks.tick(0, []);
        }
        Duration::ZERO
    };
    let (ran, measurements) = auph_vm::profile(module, settings, &mut host, ticks.clone(), &clock);

    let mut counts: BTreeMap<_, _> =
        site_table.sites.iter().map(|site| (site.span, [0, 0])).collect();
    for counter in &site_table.counters {
        if let Event::Began | Event::Destroyed = counter.event {
            let kind = usize::from(matches!(counter.event, Event::Destroyed));
            counts.get_mut(&counter.span).unwrap()[kind] +=
                measurements.tallies.get(&counter.tally).unwrap_or(&0);
        }
    }
    let halt = ran.err().map(|stopped| stopped.halt);
    ((host.output, halt, counts.into_values().collect()), !measurements.symbols.is_empty())
}
