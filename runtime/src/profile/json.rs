//! The JSON report. `docs/profiling.md` lists its keys, which may be added to but not changed.

use std::collections::BTreeMap;

use serde::Serialize;

use super::Summary;
use super::summary::Row;
use crate::report::to_json;

#[derive(Serialize)]
struct Report<'a> {
    sites: Vec<Site<'a>>,
    arrows: Vec<Arrow>,
    lines: Vec<Line<'a>>,
    functions: Vec<Function<'a>>,
    seconds: f64,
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
}

#[derive(Serialize)]
struct Function<'a> {
    name: &'a str,
    calls: u128,
    seconds: f64,
    total_seconds: f64,
}

pub(super) fn report(summary: &Summary<'_>) -> String {
    let costs = summary.costs();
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
    });
    let functions = summary.functions.iter().map(|(name, row)| Function {
        name,
        calls: row.count,
        seconds: row.self_time.as_secs_f64(),
        total_seconds: row.total.as_secs_f64(),
    });
    to_json(&Report {
        sites: sites.collect(),
        arrows: arrows.collect(),
        lines: lines.collect(),
        functions: functions.collect(),
        seconds: summary.run.measurements.work.as_secs_f64(),
        waiting: summary
            .waits()
            .map(|(name, time)| (name.to_lowercase(), time.as_secs_f64()))
            .collect(),
        costs: costs.iter().map(|cost| (cost.key, cost.total)).collect(),
        stopped: summary.run.halt.as_ref().map(ToString::to_string),
        opcodes: summary.opcodes().into_iter().collect(),
    })
}
