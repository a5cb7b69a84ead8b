//! Completion of variables, keywords, libraries with their inputs and outputs, and sounds.

use std::collections::BTreeSet;

use auph_vm::host::Sound;
use auph_vm::source::Span;

use super::library_comment;
use super::linker::{Interface, Libraries};
use super::script::Script;
use crate::auphics::lexer::Token;
use crate::auphics::libraries::{path_of, written};
use crate::auphics::names::{INPUT_PREFIX, OUTPUT_PREFIX, TEXT_OUTPUT};
use crate::front_end::ide::{Completion, Completions, Query, SymbolKind, TokenKind};

const KEYWORDS: [(&str, &str); 4] = [
    ("^PRINT", "write an integer"),
    ("WAIT", "wait some milliseconds"),
    ("NOTE", "a comment, up to the next semicolon"),
    (TEXT_OUTPUT, "assign to it to write a bit of text"),
];

pub(super) fn complete(
    query: &Query<'_>,
    script: &Script,
    libraries: &Libraries,
) -> Option<Completions> {
    let (offset, tokens) = (query.cursor.offset, &script.tokens);
    let last = query.current().index.token_at(offset.saturating_sub(1));
    if last.is_some_and(|token| {
        let has_ended = offset >= token.span.end && query.source(token.span).ends_with(';');
        token.kind == TokenKind::Comment && token.span.start < offset && !has_ended
    }) {
        return None;
    }

    let span = word(query);
    let count = tokens.spans.partition_point(|token| token.end <= span.start);
    let (typed, spans) = (query.source(span), &tokens.spans[..count]);
    let items = match &tokens.kinds[..count] {
        [.., Token::Symbol(b']'), Token::Symbol(b'.')] => paths(query, libraries, "|~"),
        _ if typed.starts_with('|') => paths(query, libraries, "||"),
        [.., Token::ExpressionPath, Token::Symbol(b'.')] => {
            let (_, interface) = libraries.find(&path_of(query.source(spans[count - 2])))?;
            ports(&interface.written, OUTPUT_PREFIX, "output")
        }
        [.., Token::Symbol(b'#')] if let Some(call) = script.call_with_mark(spans[count - 1]) => {
            let mut inputs = match call.library.as_deref().and_then(|path| libraries.find(path)) {
                Some((_, interface)) => interface.read.clone(),
                None => all_read(libraries),
            };
            for bound in call.inputs.iter().filter(|it| it.span.start != span.start) {
                inputs.remove(&bound.variable);
            }
            ports(&inputs, INPUT_PREFIX, "input")
        }
        [.., Token::Symbol(b'!')] if typed.starts_with('<') => sounds(query, false),
        _ if typed.starts_with('<') => return None,
        [.., Token::Symbol(b'!')] => {
            [sounds(query, true), variables(query, span, libraries)].concat()
        }
        [] | [.., Token::Symbol(b';') | Token::Comment | Token::StatementPath] => {
            let keywords =
                KEYWORDS.map(|(word, detail)| Completion::new(word, TokenKind::Keyword, detail));
            [variables(query, span, libraries), keywords.into()].concat()
        }
        _ => variables(query, span, libraries),
    };
    Some(Completions { span, items })
}

/// What has been typed of a path, a constant, a keyword or a name.
fn word(query: &Query<'_>) -> Span {
    let from = |run: Span, first: char| {
        query.source(run).find(first).map(|offset| Span { start: run.start + offset as u32, ..run })
    };
    from(query.word_before(|it| it.is_ascii_alphanumeric() || "_|~".contains(it)), '|')
        .or_else(|| from(query.word_before(|it| it.is_ascii_digit() || it == '<'), '<'))
        .unwrap_or_else(|| query.word_before(|it| it.is_ascii_alphabetic() || it == '^'))
}

fn paths(query: &Query<'_>, libraries: &Libraries, separator: &str) -> Vec<Completion> {
    let complete = |(path, &file): (&String, _)| {
        let Interface { read, written: assigned, .. } = libraries.interface(file);
        let names = |names, prefix| short_names(names, prefix).collect::<Vec<_>>().join(", ");
        let detail =
            format!("({}) → ({})", names(read, INPUT_PREFIX), names(assigned, OUTPUT_PREFIX));
        let completion = Completion::new(written(path, separator), TokenKind::Library, detail);
        Completion { comment: library_comment(query.file(file)), ..completion }
    };
    libraries.files.iter().map(complete).collect()
}

fn short_names<'a>(
    names: &'a BTreeSet<String>,
    prefix: &'static str,
) -> impl Iterator<Item = &'a str> {
    names.iter().filter_map(move |name| name.strip_prefix(prefix))
}

fn ports(names: &BTreeSet<String>, prefix: &'static str, detail: &str) -> Vec<Completion> {
    short_names(names, prefix)
        .map(|name| Completion::new(name, TokenKind::Parameter, detail))
        .collect()
}

/// A call's inputs are typed before its path, so any library's may be meant.
fn all_read(libraries: &Libraries) -> BTreeSet<String> {
    libraries.files.values().flat_map(|&file| libraries.interface(file).read.clone()).collect()
}

fn sounds(query: &Query<'_>, is_matched_by_name: bool) -> Vec<Completion> {
    let complete = |sound: Sound| {
        let name = (query.sound_name)(sound);
        let filter = is_matched_by_name.then(|| name.clone());
        Completion {
            filter,
            ..Completion::new(format!("<{}<", sound.number()), TokenKind::Number, name)
        }
    };
    Sound::all().map(complete).collect()
}

/// The file's own variables, and the shared ones that its libraries use or the program assigns.
fn variables(query: &Query<'_>, typed: Span, libraries: &Libraries) -> Vec<Completion> {
    let outline = query.current().index.outline.iter();
    let own = outline
        .filter(|item| item.kind == SymbolKind::Variable && item.name_span.start != typed.start);
    let own = own.map(|item| Completion::new(&item.name, TokenKind::Variable, "variable"));

    let editable = query.files.iter().filter(|file| !file.is_built_in);
    let assigned = editable
        .flat_map(|file| &file.index.outline)
        .filter(|it| it.kind == SymbolKind::SharedVariable);
    let used = &libraries.interface(query.cursor.file).used;
    let mut shared: BTreeSet<_> = assigned.map(|item| &item.name).chain(used).collect();
    shared.retain(|&name| name != query.source(typed));
    let shared = shared
        .into_iter()
        .map(|name| Completion::new(name, TokenKind::Variable, "shared variable"));
    own.chain(shared).collect()
}
