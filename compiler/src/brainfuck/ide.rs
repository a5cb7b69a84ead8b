//! Brainfuck in an editor. It has no names, so this is colours, loops and hover.

use std::collections::BTreeMap;

use auph_vm::source::{FileId, Span};

use super::ast::{Command, Run};
use super::parser::parse;
use crate::front_end::ide::{
    Assistant, Block, Description, FileIndex, Hover, OutlineItem, Query, SymbolKind, TokenKind,
};
use crate::front_end::quoting::{pluralised, quoted};

/// The hover of a loop lists at most this many cells.
const MAX_CELLS_DESCRIBED: usize = 8;

pub(crate) struct BrainfuckAssistant;

impl Assistant for BrainfuckAssistant {
    fn index_file(&mut self, text: &str, file: FileId) -> FileIndex {
        let (mut index, mut open, mut end) = (FileIndex::default(), Vec::new(), 0);
        for run in parse(text, &mut Vec::new()) {
            let span = Span { file, ..run.span() };
            add_comment(&mut index, text, Span { start: end, end: span.start, file });
            index.add_token(span, kind_of(run.command));
            end = span.end;
            match run.command {
                Command::Open => open.push(span),
                Command::Close if let Some(opener) = open.pop() => {
                    let block = Block { open: opener, close: span };
                    index.blocks.push(block);
                    index.outline.extend(open.is_empty().then(|| outline_item(text, block)));
                }
                _ => {}
            }
        }
        add_comment(&mut index, text, Span::new(file, end as usize..text.len()));
        index
    }

    fn hover(&self, query: &Query<'_>) -> Option<Hover> {
        let index = &query.current().index;
        let span = index.token_at(query.cursor.offset)?.span;
        let count = span.range().len();
        let text = match Command::from_byte(query.source(span).bytes().next()?)? {
            Command::Increment => format!("Adds {count} to the current cell."),
            Command::Decrement => format!("Subtracts {count} from the current cell."),
            Command::Left => format!("Moves {} left.", pluralised(count, "cell")),
            Command::Right => format!("Moves {} right.", pluralised(count, "cell")),
            Command::Output if count == 1 => "Writes the current cell as a byte.".to_owned(),
            Command::Output => format!("Writes the current cell as a byte, {count} times."),
            Command::Input => format!("Reads {} into the current cell.", pluralised(count, "byte")),
            Command::Open | Command::Close => describe_loop(query, index.block_of(span)?),
        };
        Some(Description::new(text).at(span))
    }
}

fn kind_of(command: Command) -> TokenKind {
    match command {
        Command::Increment | Command::Decrement => TokenKind::Operator,
        Command::Left | Command::Right => TokenKind::Variable,
        Command::Output | Command::Input => TokenKind::Function,
        Command::Open | Command::Close => TokenKind::Keyword,
    }
}

/// Adds the text between two runs, less the white space at its ends.
fn add_comment(index: &mut FileIndex, text: &str, gap: Span) {
    let rest = text[gap.range()].trim_start();
    let start = gap.end - rest.len() as u32;
    let end = start + rest.trim_end().len() as u32;
    index.add_token(Span { start, end, ..gap }, TokenKind::Comment);
}

/// An outermost loop is named by its first commands.
fn outline_item(text: &str, Block { open, close }: Block) -> OutlineItem {
    let span = open.through(close);
    let commands = text[span.range()].bytes().filter(|&byte| Command::from_byte(byte).is_some());
    let name = quoted(&commands.map(char::from).collect::<String>()).into_owned();
    OutlineItem { name, kind: SymbolKind::Loop, detail: String::new(), span, name_span: open }
}

fn describe_loop(query: &Query<'_>, Block { open, close }: Block) -> String {
    let lines = match (query.line_number(open), query.line_number(close)) {
        (first, last) if first == last => String::new(),
        (first, last) => format!(", from line {first} to line {last}"),
    };
    let summary = format!("A loop{lines}. It repeats while the current cell is not 0.");
    let body =
        parse(query.source(Span { start: open.end, end: close.start, ..open }), &mut Vec::new());
    match describe_iteration(&body) {
        Some(iteration) => format!("{summary}\n\nEach iteration {iteration}."),
        None => summary,
    }
}

/// What a loop's body does to the pointer, and to the cells if it is straight arithmetic. `None` if
/// an inner loop moves the pointer.
fn describe_iteration(body: &[Run]) -> Option<String> {
    let (mut position, mut sums, mut starts) = (0_i64, BTreeMap::new(), Vec::new());
    let mut is_arithmetic = true;
    for run in body {
        let length = i64::from(run.length);
        match run.command {
            Command::Increment => *sums.entry(position).or_insert(0) += length,
            Command::Decrement => *sums.entry(position).or_insert(0) -= length,
            Command::Left => position -= length,
            Command::Right => position += length,
            Command::Open => starts.push(position),
            Command::Close if starts.pop() != Some(position) => return None,
            Command::Close | Command::Output | Command::Input => is_arithmetic = false,
        }
    }
    sums.retain(|_, sum| *sum != 0);
    if !is_arithmetic || sums.len() > MAX_CELLS_DESCRIBED {
        sums.clear();
    }
    let cell = |offset: i64| match offset {
        0 => "the current cell".to_owned(),
        _ => format!("the cell {} to the {}", offset.abs(), direction(offset)),
    };
    let changes = sums.into_iter().map(|(offset, sum)| match sum > 0 {
        true => format!("adds {sum} to {}", cell(offset)),
        false => format!("subtracts {} from {}", -sum, cell(offset)),
    });
    let movement = match position.unsigned_abs() as usize {
        0 => "ends on the cell where it began".to_owned(),
        cells => format!("moves {} {}", pluralised(cells, "cell"), direction(position)),
    };
    Some(match changes.collect::<Vec<_>>().join(", ") {
        changes if changes.is_empty() => movement,
        changes => format!("{changes}, and {movement}"),
    })
}

fn direction(offset: i64) -> &'static str {
    if offset < 0 { "left" } else { "right" }
}
