//! `textDocument/codeAction`: the suggestions of the diagnostics at the cursor.

use lsp_types::{CodeAction, CodeActionKind, CodeActionParams, WorkspaceEdit};

use super::Context;
use crate::error::RequestResult;

pub(crate) fn code_actions(
    context: &Context<'_>,
    CodeActionParams { text_document, range, context: wanted, .. }: CodeActionParams,
) -> RequestResult<Vec<CodeAction>> {
    let report = context.diagnostics.report(context.workspace.document(&text_document.uri)?);
    let is_wanted = wanted.only.is_none_or(|kinds| kinds.contains(&CodeActionKind::QUICKFIX));
    let Some(report) = report.filter(|_| is_wanted) else { return Ok(Vec::new()) };

    let mut actions = Vec::new();
    for diagnostic in report.in_file(report.file).filter(|it| !it.suggestions.is_empty()) {
        // Anywhere on its lines will do: it is hard to put a cursor on a missing semicolon.
        let place = report.files.range(diagnostic.labels[0].span);
        if place.end.line < range.start.line || range.end.line < place.start.line {
            continue;
        }
        for suggestion in &diagnostic.suggestions {
            let Some(changes) = report.files.text_edits(&suggestion.edits) else { continue };
            let is_touched = place.start <= range.end && range.start <= place.end;
            let action = CodeAction {
                title: suggestion.title.clone(),
                kind: Some(CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![report.convert(diagnostic)]),
                edit: Some(WorkspaceEdit::new(changes.into_iter().collect())),
                is_preferred: Some(is_touched && diagnostic.suggestions.len() == 1),
                ..CodeAction::default()
            };
            actions.push((!is_touched, action));
        }
    }
    actions.sort_by_key(|&(is_apart, _)| is_apart);
    Ok(actions.into_iter().map(|(_, action)| action).collect())
}
