//! Completion of the names that are in scope, and of keywords.

use auph_vm::source::Span;
use hashbrown::HashSet;

use super::comment_on;
use crate::asic::lexer::is_in_word;
use crate::asic::line_kind::KEYWORDS;
use crate::front_end::ide::{
    Completion, Completions, OutlineItem, Query, Scope, SymbolKind, TokenKind,
};

pub(super) fn complete(query: &Query<'_>) -> Option<Completions> {
    let before = query.text_before();
    let line = &before[before.rfind('\n').map_or(0, |end| end + 1)..];
    let span = query.word_before(is_in_word);
    let word = query.source(span);
    if line.contains("//") || word.starts_with(|first: char| first.is_ascii_digit()) {
        return None;
    }

    let mut items: Vec<_> = parameters(query, span).collect();
    let outline = query.current().index.outline.iter();
    let others = outline.filter(|item| item.name_span.start != span.start);
    let is_digitwise = word.starts_with('#');
    items.extend(others.filter_map(|item| named(query, item, is_digitwise)));
    if !is_digitwise {
        let context = line[..line.len() - word.len()].trim();
        if context.is_empty() || context.strip_suffix('=').is_some_and(is_signature) {
            items.extend(KEYWORDS.map(|it| Completion::new(it, TokenKind::Keyword, "command")));
        }
        items.extend(
            ["i", "e", "pi"].map(|it| Completion::new(it, TokenKind::Constant, "constant")),
        );
    }
    let mut seen = HashSet::new();
    items.retain(|item| seen.insert((item.label.clone(), item.kind == TokenKind::Function)));
    Some(Completions { span, items })
}

fn is_signature(text: &str) -> bool {
    !text.starts_with(['(', '?']) && !text.contains('=') && text.trim_end().ends_with(')')
}

/// The parameters of the function whose body holds `word`.
fn parameters<'a>(query: &Query<'a>, word: Span) -> impl Iterator<Item = Completion> + 'a {
    let (index, text) = (&query.current().index, query.current().text());
    let mut functions = index.outline.iter().filter(|item| item.kind == SymbolKind::Function);
    let function = functions.rfind(|item| item.span.start <= word.start).filter(|item| {
        text.get(item.span.end as usize..word.start as usize).is_none_or(|gap| !gap.contains('\n'))
    });
    let scope = function.map(|item| Scope::Definition(item.name_span));
    let definitions = index.mentions.iter().filter(|mention| mention.is_definition);
    definitions
        .filter(move |mention| {
            Some(mention.symbol.scope) == scope && mention.span.start != word.start
        })
        .map(|mention| Completion::new(&mention.symbol.name, TokenKind::Parameter, "parameter"))
}

fn named(query: &Query<'_>, item: &OutlineItem, is_digitwise: bool) -> Option<Completion> {
    let completion = match (item.kind, is_digitwise) {
        (SymbolKind::Function, false) => {
            Completion::new(&item.name, TokenKind::Function, &item.detail)
        }
        (SymbolKind::Function, true) => {
            let detail = format!("{}, digit by digit", item.detail);
            Completion::new(format!("#{}", item.name), TokenKind::Function, detail)
        }
        (_, false) => Completion::new(&item.name, TokenKind::Variable, "variable"),
        (_, true) => return None,
    };
    Some(Completion { comment: comment_on(query.current(), item.span), ..completion })
}
