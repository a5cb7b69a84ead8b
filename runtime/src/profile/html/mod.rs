//! The HTML report: a single file with embedded data, which its script renders.

use std::collections::BTreeSet;

use auph_vm::source::{FileId, printable};
use serde::Serialize;

use super::Summary;
use super::costs::{Cost, OfLine};
use super::names::{self, ACTIVITIES};
use super::summary::{Line, Row, hottest};
use crate::report::to_json;

/// Of a longer file, only the hottest lines and their context are shown.
const MAX_LINES: usize = 3000;
const CONTEXT: usize = 1;
const MAX_ROWS: usize = 1000;
const QUOTED_CHARACTERS: usize = 300;

/// Counts are strings, because they can exceed the range in which JavaScript's numbers are exact.
#[derive(Serialize)]
struct Data {
    title: String,
    ending: String,
    seconds: f64,
    compile_seconds: f64,
    sampled: f64,
    activities: Vec<(&'static str, f64)>,
    has_counts: bool,
    waits: Vec<(&'static str, f64)>,
    costs: Vec<(&'static str, String)>,
    line_costs: Vec<&'static str>,
    engine_costs: Vec<&'static str>,
    stacks: Vec<(Vec<String>, u64)>,
    files: Vec<File>,
    functions: Vec<(String, Figures)>,
    arrows: Vec<(String, String, String)>,
    opcodes: Vec<(&'static str, String)>,
    /// Each line and reason, with its count.
    side_exits: Vec<(String, &'static str, String)>,
}

#[derive(Serialize)]
struct File {
    name: String,
    /// Each line's number and text, and its figures if it has any code.
    lines: Vec<(usize, String, Option<Figures>)>,
}

#[derive(Serialize)]
struct Figures {
    #[serde(rename = "own")]
    self_time: f64,
    total: f64,
    count: String,
    /// The seconds in each of [`Data::activities`].
    activities: Vec<f64>,
    costs: Vec<String>,
    engine_costs: Vec<String>,
}

pub(super) fn page(summary: &Summary<'_>) -> String {
    // Escaping `<` stops the data from closing its script element.
    let data = to_json(&data(summary)).replace('<', "\\u003c");
    format!(
        include_str!("page.html"),
        style = include_str!("page.css"),
        script = include_str!("page.js"),
        data = data
    )
}

/// The costs that deserve a column, with their labels.
fn by_line(costs: &[Cost]) -> impl Iterator<Item = (&'static str, OfLine)> {
    costs.iter().filter(|cost| cost.total > 0).filter_map(|cost| Some((cost.label, cost.of_line?)))
}

fn data(summary: &Summary<'_>) -> Data {
    let costs = summary.language_costs();
    let engine_costs: Vec<_> =
        summary.engine_costs().into_iter().filter(|it| it.total > 0).collect();
    let activities: Vec<_> =
        ACTIVITIES.into_iter().filter(|&it| !summary.sampled.time_in(it).is_zero()).collect();
    let figures = |row: &Row| Figures {
        self_time: row.self_time.as_secs_f64(),
        total: row.total.as_secs_f64(),
        count: row.count.to_string(),
        activities: activities.iter().map(|&it| row.time_in(it).as_secs_f64()).collect(),
        costs: by_line(&costs).map(|(_, figure)| figure(row).to_string()).collect(),
        engine_costs: by_line(&engine_costs).map(|(_, figure)| figure(row).to_string()).collect(),
    };
    let hot: Vec<Line> =
        hottest(&summary.lines, MAX_ROWS).into_iter().map(|(&line, _)| line).collect();
    let file = |id: FileId| {
        let line = |number| {
            (
                number,
                summary.quote((id, number), QUOTED_CHARACTERS),
                summary.lines.get(&(id, number)).map(figures),
            )
        };
        File {
            name: printable(summary.file(id).name()),
            lines: shown_lines(summary, id, &hot).into_iter().map(line).collect(),
        }
    };
    let arrows = summary
        .arrows
        .iter()
        .map(|(id, row)| (id.to_string(), row.count.to_string(), row.destroyed.to_string()));
    let activity = |&it| (names::of_activity(it).label, summary.sampled.time_in(it).as_secs_f64());
    let side_exits = summary.side_exits.iter().take(MAX_ROWS).map(|(&(line, cause), count)| {
        (summary.location(line), names::of_exit(cause).label, count.to_string())
    });
    Data {
        title: printable(&summary.run.title),
        ending: summary.ending(),
        seconds: summary.run.measurements.work.as_secs_f64(),
        compile_seconds: summary.run.compile_time.as_secs_f64(),
        sampled: summary.sampled.self_time.as_secs_f64(),
        activities: activities.iter().map(activity).collect(),
        has_counts: summary.has_counts(),
        side_exits: side_exits.collect(),
        waits: summary.waits().map(|(name, time)| (name, time.as_secs_f64())).collect(),
        costs: costs
            .iter()
            .chain(&engine_costs)
            .map(|cost| (cost.label, cost.total.to_string()))
            .collect(),
        line_costs: by_line(&costs).map(|(label, _)| label).collect(),
        engine_costs: by_line(&engine_costs).map(|(label, _)| label).collect(),
        stacks: summary.named_stacks(),
        files: (0..summary.run.module.files.len() as u32).map(FileId).map(file).collect(),
        functions: hottest(&summary.functions, MAX_ROWS)
            .into_iter()
            .map(|(name, row)| (printable(name), figures(row)))
            .collect(),
        arrows: arrows.collect(),
        opcodes: summary
            .opcodes()
            .into_iter()
            .map(|(name, count)| (name, count.to_string()))
            .collect(),
    }
}

fn shown_lines(summary: &Summary<'_>, id: FileId, hot: &[Line]) -> BTreeSet<usize> {
    let last = summary.file(id).text().map_or(0, |text| text.lines().count());
    // A stripped file has times for its lines, but no text.
    if last == 0 {
        return summary.lines.keys().filter(|line| line.0 == id).map(|line| line.1).collect();
    }
    if last <= MAX_LINES {
        return (1..=last).collect();
    }
    let in_file = hot.iter().filter(|&&(file, _)| file == id);
    in_file
        .flat_map(|&(_, line)| line.saturating_sub(CONTEXT).max(1)..=last.min(line + CONTEXT))
        .collect()
}
