//! Completion of each part of a call or a definition.

use auph_vm::arrows::{ArrowId, Side};
use auph_vm::source::Span;
use hashbrown::HashSet;

use super::descriptions::{comment_on, describe_definition, side_name};
use crate::front_end::ide::{Completion, Completions, OutlineItem, Query, TokenKind};
use crate::upl::HEAD;

const EFFECTS: [(&str, &str); 2] = [("<:", "a call"), ("(:", "a call that dashes")];

const OPERATIONS: [(&str, &str); 19] = [
    ("+", "add an amount"),
    ("-", "subtract an amount"),
    ("*", "multiply by an amount"),
    ("/", "divide by an amount"),
    ("%", "keep the remainder by an amount"),
    ("^", "raise to a power"),
    (">", "move right by a number of cells"),
    ("<", "move left by a number of cells"),
    ("#", "add the cell at a location"),
    ("I(0)", "read a character"),
    ("I(1)", "read an integer"),
    ("O(0)", "print a character"),
    ("O(1)", "print an integer"),
    ("i(0)", "repeat calls until the cell is 0"),
    ("!N", "set the number of cells"),
    ("!S", "make cells signed, of a number of bits"),
    ("!U", "make cells unsigned, of a number of bits"),
    ("!s", "set the speed of arrows"),
    ("!n", "set the number of arrows on screen"),
];

pub(super) fn complete(query: &Query<'_>) -> Option<Completions> {
    let before = query.text_before();
    let bracket = before.rfind(['[', ']'])?;
    let written: String = before[bracket..].strip_prefix('[')?.split_whitespace().collect();
    // A `[` with nothing after it yet is a comment, but not one that lies inside another.
    let token = query.current().index.token_at(bracket as u32)?;
    if token.kind == TokenKind::Comment
        && (token.span.start != bracket as u32 || !written.is_empty())
    {
        return None;
    }

    let nothing = query.word_before(|_| false);
    let digits = query.word_before(|it| it.is_ascii_digit());
    let is_id = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let (span, items) = match written.split_once(':') {
        None if is_id(&written) => (digits, starts_of_items(query, digits)),
        Some(("<" | "(", id)) if is_id(id) && id.len() < 3 => (digits, arrows(query)),
        Some(("<" | "(", id)) if is_id(id) => {
            let side = |side: Side| {
                Completion::new(side.to_string(), TokenKind::Constant, side_name(side))
            };
            (nothing, Side::ALL.map(side).into())
        }
        Some((id, operation))
            if is_id(id) && !operation.contains(|it: char| it.is_ascii_digit()) =>
        {
            let span = query.word_before(|it| it != ':' && !it.is_whitespace());
            (span, from_table(&OPERATIONS, TokenKind::Operator))
        }
        _ => return None,
    };
    Some(Completions { span, items })
}

fn from_table(table: &[(&str, &str)], kind: TokenKind) -> Vec<Completion> {
    table.iter().map(|&(label, detail)| Completion::new(label, kind, detail)).collect()
}

/// The arrows that are defined, each once.
fn defined<'a>(query: &Query<'a>) -> impl Iterator<Item = &'a OutlineItem> + use<'a> {
    let mut seen = HashSet::new();
    query.files.iter().flat_map(|file| &file.index.outline).filter(move |it| seen.insert(&it.name))
}

fn arrows(query: &Query<'_>) -> Vec<Completion> {
    let complete = |arrow: &OutlineItem| {
        // The body of an `i` arrow may be long, and does not change its description.
        let does = describe_definition(&format!("[0:{}]", arrow.detail));
        let detail = does.unwrap_or_else(|| arrow.detail.clone());
        let comment = comment_on(query.file(arrow.span.file), arrow);
        Completion { comment, ..Completion::new(&arrow.name, TokenKind::Function, detail) }
    };
    defined(query).map(complete).collect()
}

/// The two effects and, in Head, the first free id after that of the definition above.
fn starts_of_items(query: &Query<'_>, typed: Span) -> Vec<Completion> {
    let mut items = from_table(&EFFECTS, TokenKind::Keyword);
    let others = || {
        defined(query).filter(|it| it.name_span.file != HEAD || it.name_span.start != typed.start)
    };
    let taken: HashSet<_> = others().map(|arrow| arrow.name.as_str()).collect();
    let above = others().filter(|it| it.span.file == HEAD && it.span.start < typed.start).last();
    let first = above.and_then(|arrow| arrow.name.parse().ok()).unwrap_or(1);
    let free =
        (first..).map_while(ArrowId::new).find(|id| !taken.contains(id.to_string().as_str()));
    if let Some(id) = free.filter(|_| query.cursor.file == HEAD) {
        items.push(Completion::new(format!("{id}:"), TokenKind::Function, "a new arrow"));
    }
    items
}
