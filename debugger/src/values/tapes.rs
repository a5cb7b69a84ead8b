//! The cells round the pointer, and UPL's dashes.

use auph_vm::arrows::Side;
use auph_vm::debuggee::TapeView;

use crate::places::{Place, Root};

/// How many cells are shown in a line, and in a list.
const SHORT: i64 = 12;
const LONG: i64 = 32;

/// So many cells. The window moves by halves, so that most steps leave it where it is.
fn window(tape: TapeView<'_>, length: i64) -> impl Iterator<Item = (i64, i128)> {
    let (pointer, cells) = (tape.pointer(), tape.cells());
    let start = (pointer - length / 4).div_euclid(length / 2) * (length / 2);
    // Brainfuck's cells to the left of 0 are rarely used.
    let start = if pointer >= 0 { start.max(0) } else { start };
    let start = start.min(cells.end() + 1 - length).max(*cells.start());
    (start..start + length).filter_map(move |cell| Some((cell, tape.get(cell)?)))
}

/// With its character, if that is printable ASCII.
pub(super) fn cell_text(value: i128) -> String {
    match u8::try_from(value) {
        Ok(byte @ (b' '..=b'~' | b'\n')) => format!("{value} {:?}", char::from(byte)),
        _ => value.to_string(),
    }
}

pub(super) fn summary(tape: TapeView<'_>, shows_type: bool) -> String {
    let mut cells = window(tape, SHORT).peekable();
    let first = cells.peek().map_or(0, |&(cell, _)| cell);
    let text = |(cell, value)| match cell == tape.pointer() {
        true => format!("[{value}]"),
        false => format!("{value}"),
    };
    let values = cells.map(text).collect::<Vec<_>>().join(" ");
    let kind = if shows_type { format!(", {}", tape.cell_type()) } else { String::new() };
    let pointer = match tape.get(tape.pointer()) {
        Some(_) => String::new(),
        None => format!("; the pointer is off the tape, at {}", tape.pointer()),
    };
    format!("{values} (from cell {first}{kind}{pointer})")
}

/// A table of cells and their values, with a mark under the pointer.
pub(super) fn details(tape: TapeView<'_>) -> Vec<String> {
    let mut rows = ["cell ", "value", "     "].map(str::to_owned);
    for (cell, value) in window(tape, SHORT) {
        let mark = if cell == tape.pointer() { "^" } else { "" };
        let column = [cell.to_string(), value.to_string(), mark.to_owned()];
        let width = column.iter().map(String::len).max().unwrap_or(0).max(3);
        rows.iter_mut().zip(column).for_each(|(row, text)| *row += &format!(" {text:>width$}"));
    }
    let (first, last) = tape.cells().into_inner();
    let pointer = tape.pointer();
    let heading =
        format!("cells {first} to {last} of type {}, the pointer at {pointer}", tape.cell_type());
    let rows = rows.map(|row| row.trim_end().to_owned());
    [heading].into_iter().chain(rows).filter(|row| !row.is_empty()).collect()
}

pub(super) fn open(tape: TapeView<'_>) -> Vec<(String, Place)> {
    let part = |(cell, _)| {
        let mark = if cell == tape.pointer() { " (pointer)" } else { "" };
        (format!("cell {cell}{mark}"), Place::of(Root::Cell(cell)))
    };
    window(tape, LONG).map(part).collect()
}

/// The call that the run is stopped at has been launched already, and has survived.
pub(super) fn dashes(tape: TapeView<'_>) -> String {
    let in_force = Side::ALL.into_iter().filter_map(|side| {
        let launches = match tape.doomed_launches(side.opposite()) {
            0 => return None,
            1 => "launch".to_owned(),
            count => format!("{count} launches"),
        };
        Some(format!(
            "a dash from {side} destroys {} arrows in the next {launches}",
            side.opposite()
        ))
    });
    let in_force: Vec<_> = in_force.collect();
    if in_force.is_empty() { "none".to_owned() } else { in_force.join("; ") }
}
