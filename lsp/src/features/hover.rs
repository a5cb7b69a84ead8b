//! `textDocument/hover`

use auph_compiler::ide::Description;
use auph_vm::language::Language;
use lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, TextDocumentPositionParams};

use super::Context;
use crate::error::RequestResult;
use crate::workspace::Extent;

pub(crate) fn hover(
    context: &Context<'_>,
    place: TextDocumentPositionParams,
) -> RequestResult<Option<Hover>> {
    Ok(context.program_at(&place, Extent::Program)?.and_then(|(program, cursor)| {
        let hover = program.index.hover(cursor)?;
        let (kind, description) = match context.client.has_markdown {
            true => (MarkupKind::Markdown, to_markdown(hover.description, program.language)),
            false => (MarkupKind::PlainText, hover.description),
        };
        let parts = [description.code, Some(description.text), description.comment];
        let value = parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n");
        let contents = HoverContents::Markup(MarkupContent { kind, value });
        Some(Hover { contents, range: Some(program.files.range(hover.span)) })
    }))
}

/// The prose is Markdown already.
fn to_markdown(
    Description { code, text, comment }: Description,
    language: Language,
) -> Description {
    let fenced = |code: String| {
        let longest = code.split(|it| it != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest.max(2) + 1);
        format!("{fence}{}\n{code}\n{fence}", language.info().name)
    };
    Description { code: code.map(fenced), text, comment: comment.map(|it| escaped(&it)) }
}

/// Keeps a comment's punctuation from being read as markup. Backticks mean code there too.
fn escaped(comment: &str) -> String {
    let (mut text, mut is_code) = (String::new(), false);
    for character in comment.chars() {
        is_code ^= character == '`';
        if !is_code && "\\*_[]<#|~&".contains(character) {
            text.push('\\');
        }
        text.push(character);
    }
    text
}
