//! Operations, effects and sides in words.

use auph_vm::arrows::{DASH_REACH, Effect, MIN_CELLS, Side};
use auph_vm::source::FileId;

use crate::front_end::ide::{IndexedFile, OutlineItem};
use crate::upl::ast::{IoFormat, Operation};
use crate::upl::parser::parse;

/// What the definition that starts `source` does, in lower case. `None` if it has an error.
pub(super) fn describe_definition(source: &str) -> Option<String> {
    let definition = parse(source, FileId(0), &mut Vec::new()).definitions.into_iter().next()?;
    Some(describe_operation(&definition.operation?))
}

pub(super) fn comment_on(file: &IndexedFile, arrow: &OutlineItem) -> Option<String> {
    file.comment_on(arrow.span, |comment| {
        let inside = &comment[1..];
        inside.strip_suffix(']').unwrap_or(inside)
    })
}

fn describe_operation(operation: &Operation) -> String {
    let cells = |count: u64| format!("{count} cell{}", if count == 1 { "" } else { "s" });
    let unit = |format| match format {
        IoFormat::Character => "a character",
        IoFormat::Integer => "an integer",
    };
    match *operation {
        Operation::Add(amount) => format!("adds {amount} to the cell"),
        Operation::Subtract(amount) => format!("subtracts {amount} from the cell"),
        Operation::Multiply(0) => "clears the cell".to_owned(),
        Operation::Multiply(factor) => format!("multiplies the cell by {factor}"),
        Operation::Power(exponent) => format!("raises the cell to the power {exponent}"),
        Operation::Divide(divisor) => format!("divides the cell by {divisor}"),
        Operation::Remainder(divisor) => format!("keeps the cell's remainder by {divisor}"),
        Operation::Right(count) => format!("moves {} right", cells(count)),
        Operation::Left(count) => format!("moves {} left", cells(count)),
        Operation::Input(format) => format!("reads {} into the cell", unit(format)),
        Operation::Output(format) => format!("prints the cell as {}", unit(format)),
        Operation::Loop { stop, .. } => format!("repeats its calls until the cell is {stop}"),
        Operation::AddCell(location) => format!("adds cell {location} to the current cell"),
        Operation::Resize(count) => {
            format!("resizes the memory to {}", cells(count.max(MIN_CELLS)))
        }
        Operation::Retype(cell_type) => {
            let sign = if cell_type.value(u64::MAX) < 0 { "a signed" } else { "an unsigned" };
            format!("makes every cell {sign} {}-bit integer", cell_type.bits())
        }
        Operation::SetSpeed(speed) => {
            format!("sets the speed of arrows in the battle to {}", speed.max(1))
        }
        Operation::SetVisible(count) => {
            format!("sets the number of arrows on screen to {}", count.max(1))
        }
    }
}

pub(super) fn describe_call(effect: Effect, side: Option<Side>) -> String {
    let origin = match side {
        Some(side) => format!("the {}", side_name(side)),
        None => "a side that the seed picks".to_owned(),
    };
    match effect {
        Effect::Plain => format!("This call comes from {origin}."),
        Effect::Dash => format!(
            "This call is a dash from {origin}. When it has finished, those of the next \
             {DASH_REACH} launches that come from the {} are destroyed.",
            side.map_or("opposite side", |side| side_name(side.opposite()))
        ),
    }
}

pub(super) fn side_name(side: Side) -> &'static str {
    match side {
        Side::North => "north",
        Side::East => "east",
        Side::South => "south",
        Side::West => "west",
    }
}
