//! Go to definition, references, and the highlights of the name at the cursor.

use auph_compiler::ide::{Block, Mention};
use auph_vm::source::Span;
use lsp_types::{
    DocumentHighlight, DocumentHighlightKind, Location, ReferenceParams, TextDocumentPositionParams,
};

use super::{Context, Program};
use crate::error::RequestResult;
use crate::workspace::Extent;

pub(crate) fn definitions(
    context: &Context<'_>,
    place: TextDocumentPositionParams,
) -> RequestResult<Option<Vec<Location>>> {
    Ok(context.program_at(&place, Extent::Folder)?.map(|(program, cursor)| {
        let spans = program.index.definitions(cursor).into_iter();
        spans.filter_map(|span| locate(context, &program, span)).collect()
    }))
}

pub(crate) fn references(
    context: &Context<'_>,
    params: ReferenceParams,
) -> RequestResult<Option<Vec<Location>>> {
    Ok(context.program_at(&params.text_document_position, Extent::Folder)?.map(
        |(program, cursor)| {
            let is_wanted = |it: &&Mention| params.context.include_declaration || !it.is_definition;
            let mentions = program.index.references(cursor).into_iter().filter(is_wanted);
            mentions.filter_map(|mention| locate(context, &program, mention.span)).collect()
        },
    ))
}

pub(crate) fn highlights(
    context: &Context<'_>,
    place: TextDocumentPositionParams,
) -> RequestResult<Option<Vec<DocumentHighlight>>> {
    Ok(context.program_at(&place, Extent::Program)?.map(|(program, cursor)| {
        let highlight =
            |span, kind| DocumentHighlight { range: program.files.range(span), kind: Some(kind) };
        if let Some((_, Block { open, close })) = program.index.block_at(cursor) {
            return [open, close].map(|span| highlight(span, DocumentHighlightKind::TEXT)).into();
        }
        let mentions = program.index.references(cursor).into_iter();
        let visible =
            mentions.filter(|it| it.span.file == cursor.file && !it.span.range().is_empty());
        let kind = |is_write| {
            if is_write { DocumentHighlightKind::WRITE } else { DocumentHighlightKind::READ }
        };
        visible.map(|mention| highlight(mention.span, kind(mention.is_write))).collect()
    }))
}

fn locate(context: &Context<'_>, program: &Program, span: Span) -> Option<Location> {
    program.files.location(span).or_else(|| {
        let file = &program.index.files()[span.file.0 as usize];
        Some(Location::new(
            context.workspace.built_in.uri(&file.source)?,
            program.files.range(span),
        ))
    })
}
