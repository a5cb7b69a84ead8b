//! The counts of a profiled run, with no process and no timer.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;
use std::time::Duration;

use auph_vm::bytecode::{Module, verify};
use auph_vm::host::{Halt, Settings};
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

/// With `always_sample`, a sample is requested at nearly every jump.
pub(crate) fn profile(
    (module, site_table): (Module, SiteTable),
    input: &[u8],
    settings: Settings,
    always_sample: bool,
) -> (Vec<u8>, Option<Halt>, Counts) {
    let (mut host, ticks) = (Recorder { input, output: Vec::new() }, Arc::new(Ticks::default()));
    let clock = || {
        if always_sample {
            ticks.tick([]);
        }
        Duration::ZERO
    };
    let (ran, measurements) =
        auph_vm::profile(&verify(module).unwrap(), settings, &mut host, ticks.clone(), &clock);

    let mut counts: BTreeMap<_, _> =
        site_table.sites.iter().map(|site| (site.span, [0, 0])).collect();
    for counter in &site_table.counters {
        if let Event::Began | Event::Destroyed = counter.event {
            let kind = usize::from(matches!(counter.event, Event::Destroyed));
            counts.get_mut(&counter.span).unwrap()[kind] +=
                measurements.tallies.get(&counter.tally).unwrap_or(&0);
        }
    }
    (host.output, ran.err().map(|stopped| stopped.halt), counts.into_values().collect())
}
