//! The report for a terminal: one screen, hottest first.

use std::cmp::Reverse;
use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use auph_vm::source::printable;

use super::Summary;
use super::costs::Cost;
use super::names::{self, ACTIVITIES};
use super::summary::{Line, Row, hottest, percent};
use super::table::{Column, with_separators, write_table};

const LINES: usize = 8;
const EXPLAINED_LINES: usize = 4;
const SIDE_EXITS: usize = 3;
const FUNCTIONS: usize = 5;
const ARROWS: usize = 4;
pub(super) const QUOTED_CHARACTERS: usize = 44;
const MIN_SHOWN_WAIT: Duration = Duration::from_millis(5);
/// Fewer cost too little to matter.
const MIN_SHOWN_SIDE_EXITS: u64 = 1000;
const MIN_EXPLAINED_PERCENT: f64 = 1.0;

pub(super) struct Text<'a>(pub(super) &'a Summary<'a>);

/// A column for each of the costs that lines have, and that is not zero in all of these.
fn cost_columns(costs: &[Cost], rows: &[(&Line, &Row)]) -> Vec<Column> {
    let column = |cost: &Cost| {
        let of_line = cost.of_line.filter(|of| rows.iter().any(|(_, row)| of(row) > 0))?;
        Some(Column::figures(cost.label, rows, |(_, row)| with_separators(of_line(row))))
    };
    costs.iter().filter_map(column).collect()
}

impl Text<'_> {
    fn heading(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let summary = self.0;
        writeln!(f, "Profile of {} ({})", printable(&summary.run.title), summary.ending())?;
        write!(f, "  {:.3} s of work", summary.run.measurements.work.as_secs_f64())?;
        if summary.sampled.self_time.is_zero() {
            f.write_str(", too short to sample")?;
        }
        write!(f, "; {:.3} s to compile", summary.run.compile_time.as_secs_f64())?;
        for (name, time) in summary.waits().filter(|&(_, time)| time >= MIN_SHOWN_WAIT) {
            write!(f, "; {:.3} s waiting for {name}", time.as_secs_f64())?;
        }
        writeln!(f)?;

        let share = |activity| {
            let time = Some(summary.sampled.time_in(activity)).filter(|time| !time.is_zero())?;
            Some(format!("{}: {:.1}%", names::of_activity(activity).label, summary.percent(time)))
        };
        let shares: Vec<_> = ACTIVITIES.into_iter().filter_map(share).collect();
        if !shares.is_empty() {
            writeln!(f, "  {}", shares.join("; "))?;
        }
        if !summary.has_counts() {
            return writeln!(f, "  the file is stripped, so there are no counts");
        }
        let total = |cost: &Cost| format!("{}: {}", cost.label, with_separators(cost.total));
        writeln!(
            f,
            "  {}",
            summary.language_costs().iter().map(total).collect::<Vec<_>>().join("; ")
        )
    }

    /// The self time, the total time and the count.
    fn figures<K>(&self, rows: &[(K, &Row)], count_heading: &str) -> Vec<Column> {
        let share = |time| format!("{:.1}%", self.0.percent(time));
        let counts = Column::figures(count_heading, rows, |(_, row)| with_separators(row.count));
        let times = [
            Column::figures("self", rows, |(_, row)| share(row.self_time)),
            Column::figures("total", rows, |(_, row)| share(row.total)),
        ];
        times.into_iter().chain(self.0.has_counts().then_some(counts)).collect()
    }

    fn lines(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (summary, rows) = (self.0, hottest(&self.0.lines, LINES));
        let mut columns = self.figures(&rows, "count");
        columns.extend(cost_columns(&summary.language_costs(), &rows));
        columns.push(Column::text("line", &rows, |&(&line, _)| summary.location(line)));
        columns.push(Column::text("", &rows, |&(&line, _)| {
            summary.trimmed_quote(line, QUOTED_CHARACTERS)
        }));
        write_table(f, columns)
    }

    /// How the hottest lines' own time was spent, and what they allocated.
    fn explanations(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (summary, mut rows) = (self.0, hottest(&self.0.lines, EXPLAINED_LINES));
        rows.retain(|(_, row)| summary.percent(row.self_time) >= MIN_EXPLAINED_PERCENT);
        let mut columns = Vec::new();
        for activity in ACTIVITIES {
            let share = |row: &Row| percent(row.time_in(activity), row.self_time);
            if rows.iter().any(|(_, row)| share(row) >= MIN_EXPLAINED_PERCENT) {
                let label = names::of_activity(activity).label;
                columns
                    .push(Column::figures(label, &rows, |(_, row)| format!("{:.0}%", share(row))));
            }
        }
        columns.extend(cost_columns(&summary.engine_costs(), &rows));
        columns.push(Column::text("line", &rows, |&(&line, _)| summary.location(line)));
        write_table(f, columns)
    }

    fn side_exits(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut rows: Vec<_> =
            self.0.side_exits.iter().map(|(&key, &count)| (key, count)).collect();
        rows.retain(|&(_, count)| count >= MIN_SHOWN_SIDE_EXITS);
        rows.sort_by_key(|&(_, count)| Reverse(count));
        rows.truncate(SIDE_EXITS);
        let columns = [
            Column::figures("side exits", &rows, |&(_, count)| with_separators(count.into())),
            Column::text("line", &rows, |&((line, _), _)| self.0.location(line)),
            Column::text("reason", &rows, |&((_, cause), _)| names::of_exit(cause).label.into()),
        ];
        write_table(f, columns)
    }

    fn functions(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rows = hottest(&self.0.functions, FUNCTIONS);
        let names = Column::text("function", &rows, |(name, _)| printable(name));
        write_table(f, self.figures(&rows, "calls").into_iter().chain([names]))
    }

    fn arrows(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rows = hottest(&self.0.arrows, ARROWS);
        let columns = [
            Column::figures("count", &rows, |(_, row)| with_separators(row.count)),
            Column::figures("destroyed", &rows, |(_, row)| with_separators(row.destroyed)),
            Column::text("arrow", &rows, |(id, _)| id.to_string()),
        ];
        write_table(f, columns)
    }

    fn opcodes(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let rows = self.0.opcodes();
        let counts = Column::figures("count", &rows, |&(_, count)| with_separators(count));
        write_table(f, [counts, Column::text("opcode", &rows, |&(name, _)| name.to_owned())])
    }
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.heading(f)?;
        self.lines(f)?;
        self.explanations(f)?;
        self.side_exits(f)?;
        self.functions(f)?;
        self.arrows(f)?;
        self.opcodes(f)
    }
}
