//! A document's outline and folding ranges, and the search for symbols in the workspace.

use std::collections::BTreeSet;

use auph_compiler::ide::{self, OutlineItem};
use auph_vm::source::FileId;
use lsp_types::{
    DocumentSymbol, DocumentSymbolParams, DocumentSymbolResponse, FoldingRange, FoldingRangeParams,
    Location, SymbolInformation, SymbolKind, WorkspaceSymbolParams,
};

use super::Context;
use crate::error::RequestResult;
use crate::positions::Lines;
use crate::uris::DocumentKey;
use crate::workspace::Extent;

pub(crate) fn in_document(
    context: &Context<'_>,
    DocumentSymbolParams { text_document, .. }: DocumentSymbolParams,
) -> RequestResult<Option<DocumentSymbolResponse>> {
    Ok(context.file_index(&text_document.uri)?.map(|(index, text)| {
        let (lines, items) = (Lines::of(&text), index.outline.iter());
        if context.client.has_symbol_trees {
            return DocumentSymbolResponse::Nested(
                items.map(|it| document_symbol(it, &lines)).collect(),
            );
        }
        let locate =
            |item: &OutlineItem| Location::new(text_document.uri.clone(), lines.range(item.span));
        DocumentSymbolResponse::Flat(
            items.map(|item| symbol_information(item, locate(item))).collect(),
        )
    }))
}

/// Searches the programs of the open documents, for names that hold the query in any case.
pub(crate) fn in_workspace(
    context: &Context<'_>,
    params: WorkspaceSymbolParams,
) -> RequestResult<Vec<SymbolInformation>> {
    let query = params.query.to_lowercase();
    let (mut symbols, mut searched) = (Vec::new(), BTreeSet::new());
    for document in context.workspace.documents() {
        let is_new = !searched.contains(&DocumentKey::of(&document.uri));
        let Some(program) = is_new.then(|| context.program(document, Extent::Folder)).flatten()
        else {
            continue;
        };
        for (id, file) in (0..).map(FileId).zip(program.index.files()) {
            if program.files.uri(id).is_some_and(|uri| searched.insert(DocumentKey::of(uri))) {
                let matches =
                    file.index.outline.iter().filter(|it| it.name.to_lowercase().contains(&query));
                symbols.extend(matches.filter_map(|item| {
                    Some(symbol_information(item, program.files.location(item.name_span)?))
                }));
            }
        }
    }
    Ok(symbols)
}

pub(crate) fn folding_ranges(
    context: &Context<'_>,
    params: FoldingRangeParams,
) -> RequestResult<Option<Vec<FoldingRange>>> {
    Ok(context.file_index(&params.text_document.uri)?.map(|(index, text)| {
        let lines = Lines::of(&text);
        let ranges = index.blocks.iter().map(|block| lines.range(block.open.through(block.close)));
        // The closing line stays in view.
        let folds = ranges.filter(|range| range.end.line > range.start.line + 1).map(|range| {
            FoldingRange {
                start_line: range.start.line,
                end_line: range.end.line - 1,
                ..FoldingRange::default()
            }
        });
        folds.collect()
    }))
}

#[expect(deprecated, reason = "a deprecated field must still be given")]
fn document_symbol(item: &OutlineItem, lines: &Lines) -> DocumentSymbol {
    DocumentSymbol {
        name: item.name.clone(),
        detail: Some(item.detail.clone()).filter(|detail| !detail.is_empty()),
        kind: kind_of(item),
        tags: None,
        deprecated: None,
        range: lines.range(item.span),
        selection_range: lines.range(item.name_span),
        children: None,
    }
}

#[expect(deprecated, reason = "a deprecated field must still be given")]
fn symbol_information(item: &OutlineItem, location: Location) -> SymbolInformation {
    let (name, kind) = (item.name.clone(), kind_of(item));
    SymbolInformation { name, kind, tags: None, deprecated: None, location, container_name: None }
}

fn kind_of(item: &OutlineItem) -> SymbolKind {
    match item.kind {
        ide::SymbolKind::Function | ide::SymbolKind::Arrow => SymbolKind::FUNCTION,
        ide::SymbolKind::Parameter
        | ide::SymbolKind::Variable
        | ide::SymbolKind::SharedVariable => SymbolKind::VARIABLE,
        ide::SymbolKind::Library => SymbolKind::MODULE,
        ide::SymbolKind::Loop => SymbolKind::OPERATOR,
    }
}
