//! A run's measurements, aggregated by site, line, function and arrow. Every report is made from
//! this.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use auph_vm::arrows::ArrowId;
use auph_vm::bytecode::Module;
use auph_vm::host::Halt;
use auph_vm::profile::{
    Activity, Costs, Event, ExitCause, Frame, Measurements, Sample, Site, SiteTable,
};
use auph_vm::source::{FileId, SourceFile, Span, printable};

use super::Clock;
use super::clock::Wait;
use crate::counts::site_at;

/// A profiled run that has ended.
pub struct ProfiledRun<'a> {
    pub title: String,
    pub module: &'a Module,
    pub site_table: SiteTable,
    pub measurements: Measurements,
    pub halt: Option<Halt>,
    pub clock: &'a Clock,
    /// From reading the program to starting the code that was measured.
    pub compile_time: Duration,
    pub shows_opcodes: bool,
}

/// A file, and a line of it.
pub(super) type Line = (FileId, usize);

#[derive(Clone, Copy, Default)]
pub(super) struct SiteRow {
    pub(super) count: u128,
    destroyed: u128,
    forks: u128,
    pub(super) self_time: Duration,
}

/// The figures for one line, function or arrow. A function's count is its number of calls.
#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    pub(super) count: u128,
    pub(super) destroyed: u128,
    pub(super) self_time: Duration,
    /// The parts of the self time, in the order of [`Activity::ALL`].
    activities: [Duration; Activity::ALL.len()],
    pub(super) total: Duration,
    /// The arms of forks, not counting the first arm of each.
    pub(super) forks: u128,
    pub(super) costs: Costs,
    pub(super) side_exits: u64,
}

pub struct Summary<'a> {
    pub(super) run: ProfiledRun<'a>,
    /// Parallel to the site table, which is sorted into source order.
    pub(super) sites: Vec<SiteRow>,
    pub(super) lines: BTreeMap<Line, Row>,
    pub(super) functions: BTreeMap<Arc<str>, Row>,
    pub(super) arrows: BTreeMap<ArrowId, Row>,
    /// By function and line.
    pub(super) function_lines: BTreeMap<(Arc<str>, Line), Row>,
    /// By caller, line and callee. Under recursion, only the outermost call of a function has time.
    pub(super) calls: BTreeMap<(Arc<str>, Line, Arc<str>), Row>,
    /// By the active functions, outermost first, and the running line.
    pub(super) stacks: BTreeMap<(Vec<Arc<str>>, Line), Duration>,
    pub(super) side_exits: BTreeMap<(Line, ExitCause), u64>,
    /// Of the whole run. It has only times.
    pub(super) sampled: Row,
}

impl Row {
    pub(super) fn time_in(&self, activity: Activity) -> Duration {
        self.activities[activity as usize]
    }

    fn add_self_time(&mut self, activity: Activity, time: Duration) {
        self.self_time += time;
        self.activities[activity as usize] += time;
    }

    fn add_counts(&mut self, other: &SiteRow) {
        self.count = self.count.saturating_add(other.count);
        self.destroyed = self.destroyed.saturating_add(other.destroyed);
        self.forks = self.forks.saturating_add(other.forks);
    }
}

impl<'a> Summary<'a> {
    pub fn of(mut run: ProfiledRun<'a>) -> Self {
        run.site_table.sites.sort_by_key(|site| site.span);
        let samples = std::mem::take(&mut run.measurements.samples);
        let mut summary = Self {
            sites: vec![SiteRow::default(); run.site_table.sites.len()],
            arrows: run.site_table.arrows.iter().map(|&id| (id, Row::default())).collect(),
            lines: BTreeMap::new(),
            functions: BTreeMap::new(),
            function_lines: BTreeMap::new(),
            calls: BTreeMap::new(),
            stacks: BTreeMap::new(),
            side_exits: BTreeMap::new(),
            sampled: Row::default(),
            run,
        };
        summary.add_tallies();
        summary.add_sites();
        summary.add_calls();
        summary.add_costs();
        samples.iter().for_each(|sample| summary.add_sample(sample));
        summary
    }

    fn add_tallies(&mut self) {
        let mut first_arms = vec![0; self.sites.len()];
        for counter in &self.run.site_table.counters {
            let count = self.run.measurements.tallies.get(&counter.tally).copied().unwrap_or(0);
            if count == 0 && !matches!(counter.event, Event::Called(_)) {
                continue;
            }
            let index =
                site_at(&self.run.site_table.sites, counter.span).expect("only sites have tallies");
            let total = match &counter.event {
                Event::Began => &mut self.sites[index].count,
                Event::Destroyed => &mut self.sites[index].destroyed,
                Event::ArmTaken => &mut self.sites[index].forks,
                Event::Forked => &mut first_arms[index],
                Event::Called(callee) => {
                    let caller = self.run.site_table.sites[index].function.clone();
                    let call = (caller, self.line_of(counter.span), callee.clone());
                    &mut self.calls.entry(call).or_default().count
                }
            };
            *total = total.saturating_add(count);
        }
        for (site, first_arms) in self.sites.iter_mut().zip(first_arms) {
            site.forks = site.forks.saturating_sub(first_arms);
        }
    }

    /// Takes the sites a line at a time, since a line of Brainfuck may have thousands.
    fn add_sites(&mut self) {
        let (mut sites, mut rows) = (&self.run.site_table.sites[..], &self.sites[..]);
        while let Some(Site { span, function, .. }) = sites.first() {
            let line = self.line_of(*span);
            let is_alike =
                |site: &&Site| site.function == *function && self.line_of(site.span) == line;
            let length = sites.iter().take_while(is_alike).count();
            let in_line = self.lines.entry(line).or_default();
            let in_function = self.function_lines.entry((function.clone(), line)).or_default();
            self.functions.entry(function.clone()).or_default();
            for (site, row) in sites.iter().zip(&rows[..length]) {
                in_line.add_counts(row);
                in_function.add_counts(row);
                site.arrow.inspect(|&arrow| self.arrows.entry(arrow).or_default().add_counts(row));
            }
            (sites, rows) = (&sites[length..], &rows[length..]);
        }
    }

    fn add_calls(&mut self) {
        for ((_, _, callee), row) in &self.calls {
            let calls = &mut self.functions.entry(callee.clone()).or_default().count;
            *calls = calls.saturating_add(row.count);
        }
        let entry = self.run.module.code.functions[0].name.as_str();
        self.functions.entry(entry.into()).or_default().count += u128::from(self.has_counts());
    }

    fn add_costs(&mut self) {
        for &(span, costs) in &self.run.measurements.costs {
            let row = self.lines.entry(self.line_of(span)).or_default();
            row.costs = row.costs.plus(costs);
        }
        for &(span, cause, count) in &self.run.measurements.side_exits {
            let line = self.line_of(span);
            self.lines.entry(line).or_default().side_exits += count;
            *self.side_exits.entry((line, cause)).or_default() += count;
        }
    }

    fn add_sample(&mut self, Sample { stack, activity, time }: &Sample) {
        let Some(Frame { function: running, span }) = stack.last() else {
            return;
        };
        // Reports give whole microseconds, and their parts must add up.
        let time = &Duration::from_micros(time.as_micros() as u64);
        let line = self.line_of(*span);
        for row in [
            &mut self.sampled,
            self.lines.entry(line).or_default(),
            self.functions.entry(running.clone()).or_default(),
            self.function_lines.entry((running.clone(), line)).or_default(),
        ] {
            row.add_self_time(*activity, *time);
        }
        // A loop's test and a function's prologue are in no site, so charge the calling site.
        if let Some(site) =
            stack.iter().rev().find_map(|frame| site_at(&self.run.site_table.sites, frame.span))
        {
            self.sites[site].self_time += *time;
        }

        // Under recursion, count the sample only once for each line and function.
        for line in stack.iter().map(|frame| self.line_of(frame.span)).collect::<BTreeSet<_>>() {
            self.lines.entry(line).or_default().total += *time;
        }
        let mut entered = BTreeSet::from([&stack[0].function]);
        for pair in stack.windows(2).filter(|pair| entered.insert(&pair[1].function)) {
            let call =
                (pair[0].function.clone(), self.line_of(pair[0].span), pair[1].function.clone());
            self.calls.entry(call).or_default().total += *time;
        }
        let mut seen = BTreeSet::new();
        let mut active: Vec<_> = stack
            .iter()
            .map(|frame| frame.function.clone())
            .filter(|function| seen.insert(function.clone()))
            .collect();
        for function in &active {
            self.functions.entry(function.clone()).or_default().total += *time;
        }
        active.extend((active.last() != Some(running)).then(|| running.clone()));
        *self.stacks.entry((active, line)).or_default() += *time;
    }
}

impl Summary<'_> {
    pub(super) fn file(&self, id: FileId) -> &SourceFile {
        &self.run.module.files[id.0 as usize]
    }

    fn line_of(&self, span: Span) -> Line {
        (span.file, self.file(span.file).position(span.start).line)
    }

    /// `name:line`, safe to print.
    pub(super) fn location(&self, (file, number): Line) -> String {
        format!("{}:{number}", printable(self.file(file).name()))
    }

    /// Like [`Self::quote`], but without the indentation.
    pub(super) fn trimmed_quote(&self, (file, number): Line, characters: usize) -> String {
        shortened(self.file(file).line(number).trim(), characters)
    }

    /// The start of a line's text, safe to print.
    pub(super) fn quote(&self, (file, number): Line, characters: usize) -> String {
        shortened(self.file(file).line(number).trim_end(), characters)
    }

    pub(super) fn percent(&self, time: Duration) -> f64 {
        percent(time, self.sampled.self_time)
    }

    /// A stripped file has no sites, and so gives only times and costs.
    pub(super) fn has_counts(&self) -> bool {
        self.run.module.files.iter().all(|file| file.text().is_some())
    }

    pub(super) fn ending(&self) -> String {
        self.run
            .halt
            .as_ref()
            .map_or("ran to its end".to_owned(), |halt| printable(&format!("stopped: {halt}")))
    }

    pub(super) fn waits(&self) -> impl Iterator<Item = (&'static str, Duration)> {
        Wait::ALL.into_iter().map(|wait| (wait.name(), self.run.clock.waited(wait)))
    }

    /// The opcode counts, most frequent first. Empty unless they were requested.
    pub(super) fn opcodes(&self) -> Vec<(&'static str, u128)> {
        let all = self.run.measurements.opcodes.iter().filter(|_| self.run.shows_opcodes);
        let mut opcodes: Vec<_> = all.map(|(&name, &count)| (name, count)).collect();
        opcodes.sort_by_key(|&(name, count)| (Reverse(count), name));
        opcodes
    }
}

/// The start of a text, safe to print.
pub(super) fn shortened(text: &str, characters: usize) -> String {
    let mut rest = text.chars();
    let mut start: String = rest.by_ref().take(characters).collect();
    start.extend(rest.next().map(|_| '…'));
    printable(&start)
}

pub(super) fn percent(part: Duration, whole: Duration) -> f64 {
    if whole.is_zero() { 0.0 } else { 100.0 * part.div_duration_f64(whole) }
}

/// The top rows among those that ran, ordered by self time, then total time, then count.
pub(super) fn hottest<K>(rows: &BTreeMap<K, Row>, limit: usize) -> Vec<(&K, &Row)> {
    let has_run =
        |(_, row): &(&K, &Row)| row.count > 0 || row.destroyed > 0 || !row.total.is_zero();
    let mut rows: Vec<_> = rows.iter().filter(has_run).collect();
    rows.sort_by_key(|(_, row)| Reverse((row.self_time, row.total, row.count)));
    rows.truncate(limit);
    rows
}
