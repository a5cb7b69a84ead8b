//! A run's measurements, aggregated by site, line, function and arrow. Every report is made from
//! this.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::time::Duration;

use auph_vm::arrows::ArrowId;
use auph_vm::bytecode::Module;
use auph_vm::host::Halt;
use auph_vm::profile::{Event, Frame, Measurements, Sample, Site, SiteTable};
use auph_vm::source::{FileId, SourceFile, Span, printable};

use super::Clock;
use super::clock::Wait;

/// A profiled run that has ended.
pub struct ProfiledRun<'a> {
    pub title: String,
    pub module: &'a Module,
    pub site_table: SiteTable,
    pub measurements: Measurements,
    pub halt: Option<Halt>,
    pub clock: &'a Clock,
    pub shows_opcodes: bool,
}

/// A file, and a line of it.
pub(super) type Line = (FileId, usize);

/// The figures for one site, line, function or arrow. A site has no total time, and a function's
/// count is its number of calls.
#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    pub(super) count: u128,
    pub(super) destroyed: u128,
    pub(super) self_time: Duration,
    pub(super) total: Duration,
    /// The arms of forks, not counting the first arm of each.
    pub(super) forks: u128,
    pub(super) work: u64,
    pub(super) digits: u64,
}

pub struct Summary<'a> {
    pub(super) run: ProfiledRun<'a>,
    /// Parallel to the site table, which is sorted into source order.
    pub(super) sites: Vec<Row>,
    pub(super) lines: BTreeMap<Line, Row>,
    pub(super) functions: BTreeMap<Arc<str>, Row>,
    pub(super) arrows: BTreeMap<ArrowId, Row>,
    /// By function and line.
    pub(super) function_lines: BTreeMap<(Arc<str>, Line), Row>,
    /// By caller, line and callee. Under recursion, only the outermost call of a function has time.
    pub(super) calls: BTreeMap<(Arc<str>, Line, Arc<str>), Row>,
    /// By the active functions, outermost first, and the running line.
    pub(super) stacks: BTreeMap<(Vec<Arc<str>>, Line), Duration>,
    pub(super) sampled: Duration,
}

impl Row {
    fn add_counts(&mut self, other: &Self) {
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
            sites: vec![Row::default(); run.site_table.sites.len()],
            arrows: run.site_table.arrows.iter().map(|&id| (id, Row::default())).collect(),
            lines: BTreeMap::new(),
            functions: BTreeMap::new(),
            function_lines: BTreeMap::new(),
            calls: BTreeMap::new(),
            stacks: BTreeMap::new(),
            sampled: Duration::ZERO,
            run,
        };
        summary.add_tallies();
        summary.add_sites();
        samples.iter().for_each(|sample| summary.add_sample(sample));
        summary
    }

    /// The site that a span lies in.
    fn site_at(&self, span: Span) -> Option<usize> {
        let sites = &self.run.site_table.sites;
        let index = sites
            .partition_point(|site| (site.span.file, site.span.start) <= (span.file, span.start));
        index.checked_sub(1).filter(|&index| {
            sites[index].span.file == span.file && span.start < sites[index].span.end
        })
    }

    fn add_tallies(&mut self) {
        let mut first_arms = vec![0; self.sites.len()];
        for counter in &self.run.site_table.counters {
            let count = self.run.measurements.tallies.get(&counter.tally).copied().unwrap_or(0);
            let index = self.site_at(counter.span).expect("only sites have tallies");
            let (line, caller) =
                (self.line_of(counter.span), &self.run.site_table.sites[index].function);
            let total = match &counter.event {
                Event::Began => &mut self.sites[index].count,
                Event::Destroyed => &mut self.sites[index].destroyed,
                Event::ArmTaken => &mut self.sites[index].forks,
                Event::Forked => &mut first_arms[index],
                Event::Called(callee) => {
                    &mut self.calls.entry((caller.clone(), line, callee.clone())).or_default().count
                }
            };
            *total = total.saturating_add(count);
        }
        for (site, first_arms) in self.sites.iter_mut().zip(first_arms) {
            site.forks = site.forks.saturating_sub(first_arms);
        }
    }

    fn add_sites(&mut self) {
        for (Site { span, function, arrow }, row) in
            self.run.site_table.sites.iter().zip(&self.sites)
        {
            let line = self.line_of(*span);
            self.lines.entry(line).or_default().add_counts(row);
            self.function_lines.entry((function.clone(), line)).or_default().add_counts(row);
            self.functions.entry(function.clone()).or_default();
            arrow.inspect(|&arrow| self.arrows.entry(arrow).or_default().add_counts(row));
        }
        for ((_, _, callee), row) in &self.calls {
            self.functions.entry(callee.clone()).or_default().add_counts(row);
        }
        let entry = self.run.module.code.functions[0].name.as_str();
        self.functions.entry(entry.into()).or_default().count += 1;
        for &(span, costs) in &self.run.measurements.number_costs {
            let row = self.lines.entry(self.line_of(span)).or_default();
            (row.work, row.digits) = (row.work + costs.work, row.digits + costs.digits);
        }
    }

    fn add_sample(&mut self, Sample { stack, time }: &Sample) {
        let Some(Frame { function: running, span }) = stack.last() else {
            return;
        };
        // Reports give whole microseconds, and their parts must add up.
        let time = &Duration::from_micros(time.as_micros() as u64);
        let line = self.line_of(*span);
        self.sampled += *time;
        self.lines.entry(line).or_default().self_time += *time;
        self.functions.entry(running.clone()).or_default().self_time += *time;
        self.function_lines.entry((running.clone(), line)).or_default().self_time += *time;
        // A loop's test and a function's prologue are in no site, so charge the calling site.
        if let Some(site) = stack.iter().rev().find_map(|frame| self.site_at(frame.span)) {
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

    /// The start of a line's text, safe to print.
    pub(super) fn quote(&self, (file, number): Line, characters: usize) -> String {
        let mut rest = self.file(file).line(number).trim_end().chars();
        let mut quote: String = rest.by_ref().take(characters).collect();
        quote.extend(rest.next().map(|_| '…'));
        printable(&quote)
    }

    pub(super) fn percent(&self, time: Duration) -> f64 {
        if self.sampled.is_zero() { 0.0 } else { 100.0 * time.div_duration_f64(self.sampled) }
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
        opcodes.sort_by_key(|&(_, count)| Reverse(count));
        opcodes
    }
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
