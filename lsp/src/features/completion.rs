//! `textDocument/completion`

use auph_compiler::ide::{Completion, TokenKind};
use lsp_types::{
    CompletionItem, CompletionItemKind, CompletionList, CompletionParams, Documentation, Range,
    TextEdit,
};

use super::Context;
use crate::capabilities::completion_triggers;
use crate::error::RequestResult;
use crate::workspace::Extent;

pub(crate) fn complete(
    context: &Context<'_>,
    params: CompletionParams,
) -> RequestResult<Option<CompletionList>> {
    let found = context.program_at(&params.text_document_position, Extent::Libraries)?;
    Ok(found.and_then(|(program, cursor)| {
        // The client has one list of triggers for all the languages.
        let trigger = params.context.and_then(|context| context.trigger_character);
        if trigger.is_some_and(|it| !completion_triggers(program.language).contains(&it.as_str())) {
            return None;
        }
        let completions = program.index.completions(cursor)?;
        let range = program.files.range(completions.span);
        let items = completions.items.into_iter().enumerate();
        let items = items.map(|(rank, completion)| item(completion, rank, range)).collect();
        Some(CompletionList { is_incomplete: false, items })
    }))
}

fn item(completion: Completion, rank: usize, range: Range) -> CompletionItem {
    let Completion { label, kind, detail, comment, filter } = completion;
    let kind = match kind {
        TokenKind::Function => CompletionItemKind::FUNCTION,
        TokenKind::Variable | TokenKind::Parameter => CompletionItemKind::VARIABLE,
        TokenKind::Library => CompletionItemKind::MODULE,
        TokenKind::Keyword => CompletionItemKind::KEYWORD,
        TokenKind::Constant | TokenKind::Number => CompletionItemKind::CONSTANT,
        TokenKind::Operator => CompletionItemKind::OPERATOR,
        TokenKind::Comment | TokenKind::Punctuation | TokenKind::Invalid => {
            CompletionItemKind::TEXT
        }
    };
    CompletionItem {
        text_edit: Some(TextEdit::new(range, label.clone()).into()),
        label,
        kind: Some(kind),
        detail: Some(detail),
        documentation: comment.map(Documentation::String),
        filter_text: filter,
        sort_text: Some(format!("{rank:05}")),
        ..CompletionItem::default()
    }
}
