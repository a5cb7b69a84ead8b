//! The folded and speedscope reports. A stack lists functions, outermost first, then the running
//! line.

use std::collections::BTreeMap;
use std::time::Duration;

use auph_vm::source::printable;
use serde_json::json;

use super::Summary;
use crate::report::to_json;

impl Summary<'_> {
    /// Each stack's frame names and microseconds. A run that was too short to sample yields one
    /// stack, of the main program, because the viewers reject an empty profile.
    pub(super) fn named_stacks(&self) -> Vec<(Vec<String>, u64)> {
        let microseconds = |time: Duration| (time.as_micros() as u64).max(1);
        if self.stacks.is_empty() {
            return vec![(
                vec![printable(&self.run.module.code.functions[0].name)],
                microseconds(self.run.measurements.work),
            )];
        }
        let stacks = self.stacks.iter().map(|((functions, line), &time)| {
            let names = functions.iter().map(|name| printable(name)).chain([self.location(*line)]);
            (names.collect(), microseconds(time))
        });
        stacks.collect()
    }
}

/// The format cannot escape its `;` separator, so a `;` in a name becomes a full-width one.
pub(super) fn folded(summary: &Summary<'_>) -> String {
    let line = |(names, microseconds): (Vec<String>, u64)| {
        let names: Vec<_> = names.iter().map(|name| name.replace(';', "；")).collect();
        format!("{} {microseconds}\n", names.join(";"))
    };
    summary.named_stacks().into_iter().map(line).collect()
}

pub(super) fn speedscope(summary: &Summary<'_>) -> String {
    let (stacks, weights): (Vec<_>, Vec<_>) = summary.named_stacks().into_iter().unzip();
    let (mut frames, mut numbers) = (Vec::new(), BTreeMap::new());
    let mut number = |name: &String| {
        *numbers.entry(name.clone()).or_insert_with(|| {
            frames.push(json!({ "name": name }));
            frames.len() - 1
        })
    };
    let samples: Vec<Vec<_>> =
        stacks.iter().map(|names| names.iter().map(&mut number).collect()).collect();
    to_json(&json!({
        "$schema": "https://www.speedscope.app/file-format-schema.json",
        "name": summary.run.title,
        "exporter": "auph",
        "shared": { "frames": frames },
        "profiles": [{
            "type": "sampled",
            "name": summary.run.title,
            "unit": "microseconds",
            "startValue": 0,
            "endValue": weights.iter().sum::<u64>(),
            "samples": samples,
            "weights": weights,
        }],
    }))
}
