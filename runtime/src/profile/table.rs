//! Aligned tables for a terminal.

use std::fmt::{self, Formatter};

/// Formats a number with thousands separators.
pub(super) fn with_separators(number: u128) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", with_separators(number / 1000), number % 1000),
    }
}

/// A heading, and a cell for each row.
pub(super) struct Column {
    cells: Vec<String>,
    is_text: bool,
}

impl Column {
    /// It is aligned to the right.
    pub(super) fn figures<T>(heading: &str, rows: &[T], cell: impl Fn(&T) -> String) -> Self {
        let cells = [heading.to_owned()].into_iter().chain(rows.iter().map(cell)).collect();
        Self { cells, is_text: false }
    }

    pub(super) fn text<T>(heading: &str, rows: &[T], cell: impl Fn(&T) -> String) -> Self {
        Self { is_text: true, ..Self::figures(heading, rows, cell) }
    }

    fn width(&self) -> usize {
        self.cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0)
    }
}

/// Writes an empty line and the table, unless it has no rows.
pub(super) fn write_table(
    f: &mut Formatter<'_>,
    columns: impl IntoIterator<Item = Column>,
) -> fmt::Result {
    let columns: Vec<_> = columns.into_iter().map(|column| (column.width(), column)).collect();
    let height = columns.first().map_or(0, |(_, column)| column.cells.len());
    if height <= 1 {
        return Ok(());
    }
    writeln!(f)?;
    for row in 0..height {
        let cell = |&(width, Column { ref cells, is_text }): &(usize, Column)| match is_text {
            true => format!("  {:<width$}", cells[row]),
            false => format!("  {:>width$}", cells[row]),
        };
        writeln!(f, "{}", columns.iter().map(cell).collect::<String>().trim_end())?;
    }
    Ok(())
}
