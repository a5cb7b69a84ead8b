//! The report for `callgrind_annotate` and KCachegrind.

use std::collections::BTreeMap;
use std::fmt::{self, Display, Formatter};
use std::sync::Arc;

use auph_vm::source::{FileId, printable};

use super::Summary;
use super::summary::Line;

pub(super) struct Callgrind<'a>(pub(super) &'a Summary<'a>);

/// Names are always written as `(id) name`, so that a name like `(1)` is not mistaken for an id.
struct Names<'a> {
    summary: &'a Summary<'a>,
    /// The id and the first line of each function.
    functions: BTreeMap<&'a Arc<str>, (usize, Line)>,
}

impl Names<'_> {
    fn file(&self, file: FileId) -> String {
        format!("({}) {}", file.0 + 1, printable(self.summary.file(file).name()))
    }

    fn function(&self, name: &Arc<str>) -> String {
        format!("({}) {}", self.functions[name].0, printable(name))
    }
}

impl Display for Callgrind<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let summary = self.0;
        let mut names = Names { summary, functions: BTreeMap::new() };
        let function_lines = summary.function_lines.keys().map(|(name, line)| (name, *line));
        let ends = summary
            .calls
            .keys()
            .flat_map(|(caller, line, callee)| [(caller, *line), (callee, *line)]);
        for (name, line) in function_lines.chain(ends) {
            let number = names.functions.len() + 1;
            names.functions.entry(name).or_insert((number, line));
        }
        // The format's numbers have 64 bits.
        let saturate = |count: u128| u64::try_from(count).unwrap_or(u64::MAX);

        let title = printable(&summary.run.title);
        writeln!(f, "# callgrind format\nversion: 1\ncreator: auph\ncmd: {title}")?;
        writeln!(f, "positions: line\nevents: Microseconds Count")?;
        let counts = summary.function_lines.values().map(|row| row.count);
        let total = saturate(counts.fold(0, u128::saturating_add));
        writeln!(f, "summary: {} {total}", summary.sampled.self_time.as_micros())?;
        for ((name, (file, line)), row) in &summary.function_lines {
            writeln!(f, "\nfl={}\nfn={}", names.file(*file), names.function(name))?;
            writeln!(f, "{line} {} {}", row.self_time.as_micros(), saturate(row.count))?;
        }
        let calls = summary.calls.iter().filter(|(_, row)| row.count > 0 || !row.total.is_zero());
        for ((caller, (file, line), callee), row) in calls {
            let (callee_file, callee_line) = names.functions[callee].1;
            writeln!(f, "\nfl={}\nfn={}", names.file(*file), names.function(caller))?;
            writeln!(f, "cfi={}\ncfn={}", names.file(callee_file), names.function(callee))?;
            // A function that a tail call has reached has time here, but no call. Readers need one.
            writeln!(f, "calls={} {callee_line}", saturate(row.count).max(1))?;
            writeln!(f, "{line} {} {}", row.total.as_micros(), saturate(row.count))?;
        }
        Ok(())
    }
}
