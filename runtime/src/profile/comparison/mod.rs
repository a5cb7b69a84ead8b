//! What has changed since an earlier profile, by line and by function.

mod matching;

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};

use auph_vm::source::printable;
use serde::Deserialize;

use self::matching::match_lines;
use super::Summary;
use super::json::TEXT_CHARACTERS;
use super::summary::shortened;
use super::table::{Column, with_separators, write_table};
use super::text::QUOTED_CHARACTERS;

const LINES: usize = 8;
const FUNCTIONS: usize = 5;

/// The part of a JSON report that is compared. Every release has written these keys, but for `text`.
#[derive(Deserialize)]
pub struct SavedProfile {
    seconds: f64,
    lines: Vec<Line>,
    functions: Vec<Function>,
}

#[derive(Deserialize)]
struct Line {
    file: String,
    line: usize,
    #[serde(default)]
    text: String,
    count: u128,
    seconds: f64,
}

#[derive(Deserialize)]
struct Function {
    name: String,
    calls: u128,
    seconds: f64,
}

impl SavedProfile {
    /// An editor may have added a byte-order mark.
    pub fn from_json(bytes: &[u8]) -> Result<Self, serde_json::Error> {
        serde_json::from_slice(bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes))
    }

    fn of(summary: &Summary<'_>) -> Self {
        let lines = summary.lines.iter().map(|(&(file, line), row)| Line {
            file: summary.file(file).name().to_owned(),
            line,
            text: summary.trimmed_quote((file, line), TEXT_CHARACTERS),
            count: row.count,
            seconds: row.self_time.as_secs_f64(),
        });
        let functions = summary.functions.iter().map(|(name, row)| Function {
            name: name.to_string(),
            calls: row.count,
            seconds: row.self_time.as_secs_f64(),
        });
        let seconds = summary.run.measurements.work.as_secs_f64();
        Self { seconds, lines: lines.collect(), functions: functions.collect() }
    }
}

impl Summary<'_> {
    /// A text report of the differences. `name` is that of the earlier profile.
    pub fn compared_with(&self, old: &SavedProfile, name: &str) -> String {
        Comparison { name, old, new: &SavedProfile::of(self) }.to_string()
    }
}

/// The self time and the count of a line or a function.
#[derive(Clone, Copy, Default)]
struct Figures {
    seconds: f64,
    count: u128,
}

/// A side is `None` if that profile has no such line or function.
struct Change<T> {
    subject: T,
    old: Option<Figures>,
    new: Option<Figures>,
}

impl<T> Change<T> {
    fn seconds(&self) -> f64 {
        self.new.unwrap_or_default().seconds - self.old.unwrap_or_default().seconds
    }

    fn count(&self) -> u128 {
        self.new.unwrap_or_default().count.abs_diff(self.old.unwrap_or_default().count)
    }
}

/// The greatest changes in time, and among equals in count.
fn greatest<T>(changes: impl Iterator<Item = Change<T>>, limit: usize) -> Vec<Change<T>> {
    let mut changes: Vec<_> = changes.filter(|it| it.seconds() != 0.0 || it.count() > 0).collect();
    changes.sort_by(|one, other| {
        let by_time = other.seconds().abs().total_cmp(&one.seconds().abs());
        by_time.then(other.count().cmp(&one.count()))
    });
    changes.truncate(limit);
    changes
}

fn figure_columns<T>(changes: &[Change<T>], counts: &str) -> Vec<Column> {
    let absent = || "-".to_owned();
    let time = |side: Option<Figures>| side.map_or_else(absent, |it| format!("{:.3}", it.seconds));
    let count = |side: Option<Figures>| side.map_or_else(absent, |it| with_separators(it.count));
    vec![
        Column::figures("change", changes, |it| format!("{:+.3} s", it.seconds())),
        Column::figures("old", changes, |it| time(it.old)),
        Column::figures("new", changes, |it| time(it.new)),
        Column::figures(&format!("old {counts}"), changes, |it| count(it.old)),
        Column::figures(&format!("new {counts}"), changes, |it| count(it.new)),
    ]
}

struct Comparison<'a> {
    name: &'a str,
    old: &'a SavedProfile,
    new: &'a SavedProfile,
}

impl Comparison<'_> {
    fn lines(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let figures = |line: &Line| Figures { seconds: line.seconds, count: line.count };
        let changes =
            match_lines(&self.old.lines, &self.new.lines).into_iter().filter_map(|(old, new)| {
                Some(Change { subject: new.or(old)?, old: old.map(figures), new: new.map(figures) })
            });
        let changes = greatest(changes, LINES);
        let location = |Change { subject, new, .. }: &Change<&Line>| {
            let prefix = if new.is_none() { "was " } else { "" };
            format!("{prefix}{}:{}", printable(&subject.file), subject.line)
        };
        let mut columns = figure_columns(&changes, "count");
        columns.push(Column::text("line", &changes, location));
        columns
            .push(Column::text("", &changes, |it| shortened(&it.subject.text, QUOTED_CHARACTERS)));
        write_table(f, columns)
    }

    fn functions(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let mut sides = BTreeMap::<&str, [Option<Figures>; 2]>::new();
        for (side, profile) in [self.old, self.new].into_iter().enumerate() {
            for &Function { ref name, calls, seconds } in &profile.functions {
                sides.entry(name).or_default()[side] = Some(Figures { seconds, count: calls });
            }
        }
        let changes = sides.into_iter().map(|(subject, [old, new])| Change { subject, old, new });
        let changes = greatest(changes, FUNCTIONS);
        let mut columns = figure_columns(&changes, "calls");
        columns.push(Column::text("function", &changes, |it| printable(it.subject)));
        write_table(f, columns)
    }
}

impl Display for Comparison<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (old, new) = (self.old.seconds, self.new.seconds);
        writeln!(f, "Compared with {}", printable(self.name))?;
        write!(f, "  {old:.3} s of work, and now {new:.3} s")?;
        if old > 0.0 {
            write!(f, " ({:+.1}%)", 100.0 * (new / old - 1.0))?;
        }
        writeln!(f)?;
        self.lines(f)?;
        self.functions(f)
    }
}
