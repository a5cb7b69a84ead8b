//! Hover: what a constant means where it stands, the bit that `auphipr` writes, and what names are.

use std::collections::BTreeSet;

use auph_vm::host::{Picture, Sound};
use auph_vm::source::Span;
use auph_vm::tree::{Levels, Node};

use super::linker::Libraries;
use super::script::Script;
use super::{library_comment, strip_comment};
use crate::auphics::lexer::{Token, value_of};
use crate::auphics::libraries::written;
use crate::auphics::names::{INPUT_PREFIX, OUTPUT_PREFIX, TEXT_OUTPUT};
use crate::auphics::text_bit::TextBits;
use crate::front_end::ide::{Block, Description, Hover, Mention, Query, Symbol, SymbolKind};
use crate::front_end::quoting::pluralised;

pub(super) fn hover(query: &Query<'_>, script: &Script, libraries: &Libraries) -> Option<Hover> {
    let index = &query.current().index;
    let span = index.token_at(query.cursor.offset)?.span;
    let position = script.tokens.spans.binary_search(&span).ok()?;
    let (before, after) = script.tokens.kinds.split_at(position);
    let description = match (after[0], index.mention_of(span), index.block_of(span)) {
        (_, Some(Mention { symbol, .. }), _) if symbol.kind == SymbolKind::Library => {
            describe_library(query, &symbol.name, libraries)
        }
        (_, Some(mention), _) => describe_variable(query, mention, script, libraries),
        (_, _, Some(block)) => describe_block(query, block),
        (Token::Name, ..) if query.source(span) == TEXT_OUTPUT => describe_bit(query, span, script),
        (Token::Constant, ..) => {
            let value = value_of(query.source(span))?;
            Description::new(describe_constant(query, value, before.last(), after.get(1))?)
        }
        (token, ..) => Description::new(describe_symbol(token)?),
    };
    Some(description.at(span))
}

fn describe_constant(
    query: &Query<'_>,
    value: i64,
    before: Option<&Token>,
    after: Option<&Token>,
) -> Option<String> {
    let is_in_sum = matches!(after, Some(Token::Symbol(b'+' | b'-' | b'*' | b'/' | b'%')));
    Some(match before? {
        Token::Symbol(b'!') => match Sound::new(value) {
            Some(sound) => format!("Sound {value}: {}.", (query.sound_name)(sound)),
            None if is_in_sum => return None,
            None => format!("There is no sound {value}. They run from 0 to {}.", Sound::COUNT - 1),
        },
        Token::Symbol(b':') => describe_size(value),
        Token::Symbol(b'[') if !is_in_sum => describe_path(value),
        Token::Parent if !is_in_sum => describe_key(value)?.to_owned(),
        Token::Wait if !is_in_sum => format!("Waits {} s.", value.max(0) as f64 / 1000.0),
        _ => {
            let character = u8::try_from(value).ok().filter(u8::is_ascii_alphanumeric)?;
            format!("{value}, which is the code of `{}`.", char::from(character))
        }
    })
}

fn describe_size(count: i64) -> String {
    match Levels::new(count).map(Levels::count) {
        None => "A tree cannot have a negative number of levels.".to_owned(),
        Some(0) => "A new tree that is only a root, which holds 0.".to_owned(),
        Some(count) => format!(
            "A new tree of zeros, with {} below its root and {} leaves.",
            pluralised(count.into(), "level"),
            1_u32 << count
        ),
    }
}

fn describe_path(path: i64) -> String {
    let Some(node) = Node::at(path) else {
        return "This is no path. A path is 0 for the root, or up to 19 digits: 1 for left, and 2 \
                for right."
            .to_owned();
    };
    if node == Node::ROOT {
        return "The path to the root.".to_owned();
    }
    let turns: Vec<_> =
        path.to_string().chars().map(|it| if it == '1' { "left" } else { "right" }).collect();
    let width = 1_usize << turns.len();
    let place = node.number() as usize - width;
    let mut text = format!(
        "The path {}. It leads to node {place} of the {width} on level {}, counting from 0 at the left.",
        turns.join(", "),
        turns.len()
    );
    if width == Picture::SIDE * Picture::SIDE {
        let (row, column) = (place / Picture::SIDE, place % Picture::SIDE);
        text += &format!("\n\nIn a picture, that is the pixel at row {row}, column {column}.");
    }
    text
}

fn describe_key(key: i64) -> Option<&'static str> {
    Some(match key {
        0 => "This key gives the tree itself.",
        1 => "This key reads the first parent.",
        2 => "This key reads the second parent.",
        3 => "This key sets the first parent to the tree after the next `>++`.",
        4 => "This key sets the second parent to the tree after the next `>++`.",
        _ => return None,
    })
}

fn describe_bit(query: &Query<'_>, name: Span, script: &Script) -> Description {
    let bits = TextBits::of(query.current().text(), &script.tokens);
    let position = script.statements.partition_point(|&start| start <= name.start);
    Description::new(format!(
        "Writes the bit {}, because this is statement {position}.\n\nThe file's most frequent \
         digit is {}, so an odd statement writes {} and an even one {}. Eight bits make a byte.",
        u8::from(bits.at(position)),
        bits.favourite_digit,
        u8::from(bits.odd),
        u8::from(bits.even)
    ))
}

fn describe_block(query: &Query<'_>, Block { open, close }: Block) -> Description {
    let (first, last) = (query.line_number(open), query.line_number(close));
    Description::new(format!(
        "If the value of the `@` on line {first} is 0, the run goes on after the `_` on line \
         {last}. Unless the value of that `_` is 0, the run goes back to just after the `@`."
    ))
    .with_code(query.line(open))
}

fn describe_library(query: &Query<'_>, path: &str, libraries: &Libraries) -> Description {
    let Some((id, interface)) = libraries.find(path) else {
        return Description::new("No library has this path.");
    };
    let is_port =
        |name: &&String| name.starts_with(INPUT_PREFIX) || name.starts_with(OUTPUT_PREFIX);
    let ports = |names: &BTreeSet<String>, prefix| {
        list(names.iter().filter_map(|name| name.strip_prefix(prefix))).unwrap_or("none".to_owned())
    };
    let (inputs, outputs) =
        (ports(&interface.read, INPUT_PREFIX), ports(&interface.written, OUTPUT_PREFIX));
    let mut text = format!("Inputs: {inputs}. Outputs: {outputs}.");
    if let Some(others) = list(interface.used.iter().filter(|it| !is_port(it)).map(String::as_str))
    {
        text += &format!(" It also uses {others}.");
    }
    Description::new(text)
        .with_code(&written(path, "||"))
        .with_comment(library_comment(query.file(id)))
}

fn list<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    let names: Vec<_> = names.map(|name| format!("`{name}`")).collect();
    (!names.is_empty()).then(|| names.join(", "))
}

fn describe_variable(
    query: &Query<'_>,
    Mention { symbol, span, .. }: &Mention,
    script: &Script,
    libraries: &Libraries,
) -> Description {
    let Symbol { name, kind, .. } = symbol;
    if query.source(*span) != name {
        return describe_port(query, name, *span, script, libraries);
    }
    let text = match (kind, name.strip_prefix(INPUT_PREFIX), name.strip_prefix(OUTPUT_PREFIX)) {
        (SymbolKind::Variable, ..) => {
            "A variable that is private to one call of this file.".to_owned()
        }
        (_, Some(input), _) => format!("A shared variable. A call binds it with `#tree#{input}`."),
        (_, _, Some(output)) => format!("A shared variable. A call takes it with `.{output}`."),
        _ => "A variable that all files share.".to_owned(),
    };
    let outline = &query.current().index.outline;
    match outline.iter().find(|item| item.name == *name && item.span != item.name_span) {
        Some(assignment) => Description::new(text)
            .with_code(query.source(assignment.span))
            .with_comment(query.current().comment_on(assignment.span, strip_comment)),
        None => Description::new(text),
    }
}

/// Describes the name of an input or an output in a call.
fn describe_port(
    query: &Query<'_>,
    name: &str,
    span: Span,
    script: &Script,
    libraries: &Libraries,
) -> Description {
    let path = script.call_with_port(span).and_then(|call| call.library.as_deref());
    let library = path.and_then(|path| libraries.find(path));
    let is_used = library.is_none_or(|(_, interface)| interface.used.contains(name));
    let text = match (name.starts_with(INPUT_PREFIX), is_used) {
        (true, true) => format!("An input. The library reads it as `{name}`."),
        (true, false) => format!("An input, but the library never reads `{name}`."),
        (false, true) => format!("The output: what the library leaves in `{name}`."),
        (false, false) => format!("The output, but the library never assigns `{name}`."),
    };
    Description::new(text)
        .with_comment(library.and_then(|(file, _)| library_comment(query.file(file))))
}

fn describe_symbol(token: Token) -> Option<&'static str> {
    Some(match token {
        Token::Symbol(b'!') => "Queues a sound of one second, and goes straight on.",
        Token::Symbol(b':') => "`:n` is a new tree of zeros, with n levels below its root.",
        Token::Symbol(b'/') => "The quotient, rounded toward zero. `x / <0<` is 0.",
        Token::Symbol(b'%') => "The remainder, with the sign of the left side. `x % <0<` is x.",
        Token::Wait => "Waits a number of milliseconds.",
        Token::Print => "Writes an integer in decimal, and a new line.",
        Token::Picture => "The next picture: 64 by 64 greys, at the leaves of a tree of 12 levels.",
        Token::Parent => {
            "`t >++ <1<` reads the first parent, and `t >++ <3< >++ u` sets it. 2 and 4 do the \
             same for the second."
        }
        _ => return None,
    })
}
