//! The JSON report. `docs/profiling.md` lists its keys, which may be added to but not changed.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Summary;
use super::names::{self, ACTIVITIES};
use super::summary::{self, Row};
use crate::report::to_json;

/// Enough of a line to recognise it after it has moved.
pub(super) const TEXT_CHARACTERS: usize = 120;

type Activities = BTreeMap<&'static str, f64>;

#[derive(Serialize)]
struct Report<'a> {
    sites: Vec<Site<'a>>,
    arrows: Vec<Arrow>,
    lines: Vec<Line<'a>>,
    functions: Vec<Function<'a>>,
    seconds: f64,
    compile_seconds: f64,
    activities: Activities,
    waiting: BTreeMap<String, f64>,
    costs: BTreeMap<&'static str, u128>,
    stopped: Option<String>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    opcodes: BTreeMap<&'static str, u128>,
}

#[derive(Serialize)]
struct Site<'a> {
    file: &'a str,
    line: usize,
    column: usize,
    count: u128,
    seconds: f64,
}

#[derive(Serialize)]
struct Arrow {
    id: usize,
    count: u128,
    destroyed: u128,
}

#[derive(Serialize)]
struct Line<'a> {
    file: &'a str,
    line: usize,
    count: u128,
    seconds: f64,
    total_seconds: f64,
    costs: BTreeMap<&'static str, u128>,
    text: String,
    activities: Activities,
    side_exits: BTreeMap<&'static str, u64>,
}

#[derive(Serialize)]
struct Function<'a> {
    name: &'a str,
    calls: u128,
    seconds: f64,
    total_seconds: f64,
    activities: Activities,
}

fn activities(row: &Row) -> Activities {
    let entry = |it| (names::of_activity(it).key, row.time_in(it).as_secs_f64());
    ACTIVITIES.map(entry).into()
}

pub(super) fn report(summary: &Summary<'_>) -> String {
    let costs = summary.all_costs();
    let mut side_exits = BTreeMap::<summary::Line, BTreeMap<_, _>>::new();
    for (&(line, cause), &count) in &summary.side_exits {
        side_exits.entry(line).or_default().insert(names::of_exit(cause).key, count);
    }
    let sites = summary.run.site_table.sites.iter().zip(&summary.sites).map(|(site, row)| {
        let file = summary.file(site.span.file);
        let position = file.position(site.span.start);
        let (line, column) = (position.line, position.column);
        Site {
            file: file.name(),
            line,
            column,
            count: row.count,
            seconds: row.self_time.as_secs_f64(),
        }
    });
    let arrows = summary.arrows.iter().map(|(id, &Row { count, destroyed, .. })| Arrow {
        id: id.index(),
        count,
        destroyed,
    });
    let lines = summary.lines.iter().map(|(&(file, line), row)| Line {
        file: summary.file(file).name(),
        line,
        count: row.count,
        seconds: row.self_time.as_secs_f64(),
        total_seconds: row.total.as_secs_f64(),
        costs: costs.iter().filter_map(|cost| Some((cost.key, cost.of_line?(row)))).collect(),
        text: summary.trimmed_quote((file, line), TEXT_CHARACTERS),
        activities: activities(row),
        side_exits: side_exits.remove(&(file, line)).unwrap_or_default(),
    });
    let functions = summary.functions.iter().map(|(name, row)| Function {
        name,
        calls: row.count,
        seconds: row.self_time.as_secs_f64(),
        total_seconds: row.total.as_secs_f64(),
        activities: activities(row),
    });
    to_json(&Report {
        sites: sites.collect(),
        arrows: arrows.collect(),
        lines: lines.collect(),
        functions: functions.collect(),
        seconds: summary.run.measurements.work.as_secs_f64(),
        compile_seconds: summary.run.compile_time.as_secs_f64(),
        activities: activities(&summary.sampled),
        waiting: summary
            .waits()
            .map(|(name, time)| (name.to_lowercase(), time.as_secs_f64()))
            .collect(),
        costs: costs.iter().map(|cost| (cost.key, cost.total)).collect(),
        stopped: summary.run.halt.as_ref().map(ToString::to_string),
        opcodes: summary.opcodes().into_iter().collect(),
    })
}
