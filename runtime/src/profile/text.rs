//! The report for a terminal: one screen, hottest first.

use std::fmt::{self, Display, Formatter};
use std::time::Duration;

use auph_vm::source::printable;

use super::Summary;
use super::summary::{Row, hottest};

const LINES: usize = 8;
const FUNCTIONS: usize = 5;
const ARROWS: usize = 4;
const QUOTED_CHARACTERS: usize = 44;
/// How much of a line is read. Its indentation is removed before it is truncated.
const READ_CHARACTERS: usize = 200;
const MIN_SHOWN_WAIT: Duration = Duration::from_millis(5);

pub(super) struct Text<'a>(pub(super) &'a Summary<'a>);

/// Formats a number with thousands separators.
fn with_separators(number: u128) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", with_separators(number / 1000), number % 1000),
    }
}

/// Prints a table. The last `text_columns` columns are left-aligned, and the others right-aligned.
fn table(
    f: &mut Formatter<'_>,
    headings: &[&str],
    text_columns: usize,
    rows: Vec<Vec<String>>,
) -> fmt::Result {
    if rows.is_empty() {
        return Ok(());
    }
    let rows: Vec<_> = [headings.iter().map(|&heading| heading.to_owned()).collect()]
        .into_iter()
        .chain(rows)
        .collect();
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..headings.len()).map(width).collect();
    writeln!(f)?;
    for row in &rows {
        let cell = |(column, (text, &width)): (usize, (&String, &usize))| match column
            + text_columns
            < headings.len()
        {
            true => format!("  {text:>width$}"),
            false => format!("  {text:<width$}"),
        };
        writeln!(
            f,
            "{}",
            row.iter().zip(&widths).enumerate().map(cell).collect::<String>().trim_end()
        )?;
    }
    Ok(())
}

impl Text<'_> {
    fn figures(&self, row: &Row) -> Vec<String> {
        let [self_time, total] =
            [row.self_time, row.total].map(|time| format!("{:.1}%", self.0.percent(time)));
        vec![self_time, total, with_separators(row.count)]
    }

    fn heading(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let summary = self.0;
        writeln!(f, "Profile of {} ({})", printable(&summary.run.title), summary.ending())?;
        write!(f, "  {:.3} s of work", summary.run.measurements.work.as_secs_f64())?;
        if summary.sampled.is_zero() {
            f.write_str(", too short to sample")?;
        }
        for (name, time) in summary.waits().filter(|&(_, time)| time >= MIN_SHOWN_WAIT) {
            write!(f, "; {:.3} s waiting for {name}", time.as_secs_f64())?;
        }
        let costs: Vec<_> = summary
            .costs()
            .iter()
            .map(|cost| format!("{}: {}", cost.label, with_separators(cost.total)))
            .collect();
        writeln!(f, "\n  {}", costs.join("; "))
    }

    fn lines(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let summary = self.0;
        let costs = summary.costs().into_iter().filter(|cost| cost.total > 0);
        let (labels, figures): (Vec<_>, Vec<_>) =
            costs.filter_map(|cost| Some((cost.label, cost.of_line?))).unzip();
        let rows = hottest(&summary.lines, LINES).into_iter().map(|(&line, row)| {
            let text = summary.quote(line, READ_CHARACTERS);
            let mut rest = text.trim_start().chars();
            let mut quote: String = rest.by_ref().take(QUOTED_CHARACTERS).collect();
            quote.extend(rest.next().map(|_| '…'));
            let costs = figures.iter().map(|figure| with_separators(figure(row)));
            self.figures(row)
                .into_iter()
                .chain(costs)
                .chain([summary.location(line), quote])
                .collect()
        });
        table(
            f,
            &[&["self", "total", "count"], &labels[..], &["line", ""]].concat(),
            2,
            rows.collect(),
        )
    }
}

impl Display for Text<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let summary = self.0;
        self.heading(f)?;
        self.lines(f)?;

        let functions = hottest(&summary.functions, FUNCTIONS).into_iter();
        let rows = functions.map(|(name, row)| [self.figures(row), vec![printable(name)]].concat());
        table(f, &["self", "total", "calls", "function"], 1, rows.collect())?;

        let arrows = hottest(&summary.arrows, ARROWS).into_iter();
        let rows = arrows.map(|(id, row)| {
            vec![with_separators(row.count), with_separators(row.destroyed), id.to_string()]
        });
        table(f, &["count", "destroyed", "arrow"], 1, rows.collect())?;

        let rows = summary
            .opcodes()
            .into_iter()
            .map(|(name, count)| vec![with_separators(count), name.to_owned()]);
        table(f, &["count", "opcode"], 1, rows.collect())
    }
}
