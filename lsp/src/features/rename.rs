//! `textDocument/prepareRename` and `textDocument/rename`

use std::path::{Path, PathBuf};

use auph_compiler::ide::{Cursor, Relocation, RenameError};
use auph_runtime::bundle::{Assets, read_folder};
use auph_vm::arrows::ArrowId;
use lsp_types::{
    DocumentChangeOperation, DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier,
    Range, RenameFile, RenameParams, ResourceOp, TextDocumentEdit, TextDocumentPositionParams,
    WorkspaceEdit,
};

use super::{Context, Program};
use crate::error::{RequestResult, refusal};
use crate::uris::{DocumentKey, path_of, uri_of};
use crate::workspace::{Extent, library_path};

pub(crate) fn prepare(
    context: &Context<'_>,
    place: TextDocumentPositionParams,
) -> RequestResult<Option<Range>> {
    let Some((program, cursor)) = editable_program(context, &place)? else { return Ok(None) };
    match program.index.renameable(cursor) {
        Ok(span) => Ok(Some(program.files.range(span))),
        Err(RenameError::NoSymbol) => Ok(None),
        Err(error) => Err(refusal(error)),
    }
}

pub(crate) fn rename(context: &Context<'_>, params: RenameParams) -> RequestResult<WorkspaceEdit> {
    let found = editable_program(context, &params.text_document_position)?;
    let (program, cursor) = found.ok_or_else(|| refusal(RenameError::NoSymbol))?;
    let rename = program.index.rename(cursor, &params.new_name).map_err(refusal)?;
    let changes = program.files.text_edits(&rename.edits);
    let changes = changes.ok_or_else(|| refusal("a file that mentions it cannot be edited"))?;

    let moves = rename.relocation.map_or(Ok(Vec::new()), |it| moves(&program, it))?;
    let Some((first, _)) = moves.first() else {
        return Ok(WorkspaceEdit::new(changes.into_iter().collect()));
    };
    if !context.client.renames_files {
        let message =
            format!("{} must be renamed too, and this editor cannot do that", first.display());
        return Err(refusal(message));
    }
    let edits = changes.into_iter().map(|(uri, edits)| {
        let version = context.workspace.get(&DocumentKey::of(&uri)).map(|it| it.version);
        let text_document = OptionalVersionedTextDocumentIdentifier { uri, version };
        let edits = edits.into_iter().map(OneOf::Left).collect();
        DocumentChangeOperation::Edit(TextDocumentEdit { text_document, edits })
    });
    let renames = moves.iter().filter_map(|(from, to)| {
        let (old_uri, new_uri) = (uri_of(from)?, uri_of(to)?);
        let rename = RenameFile { old_uri, new_uri, options: None, annotation_id: None };
        Some(DocumentChangeOperation::Op(ResourceOp::Rename(rename)))
    });
    let document_changes = Some(DocumentChanges::Operations(edits.chain(renames).collect()));
    Ok(WorkspaceEdit { document_changes, ..WorkspaceEdit::default() })
}

fn editable_program(
    context: &Context<'_>,
    place: &TextDocumentPositionParams,
) -> RequestResult<Option<(Program, Cursor)>> {
    match context.workspace.built_in.holds(&place.text_document.uri) {
        true => Err(refusal("the built-in library cannot be changed")),
        false => context.program_at(place, Extent::Folder),
    }
}

/// The old and the new path of each file that is named after the symbol.
fn moves(program: &Program, relocation: Relocation) -> RequestResult<Vec<(PathBuf, PathBuf)>> {
    let path = |file| program.files.uri(file).and_then(path_of);
    let moves = match relocation {
        Relocation::Library { file, to } => {
            Vec::from_iter(path(file).map(|from| (from.clone(), library_path(&from, &to))))
        }
        Relocation::Assets { from, to } => {
            let own = path(program.file);
            own.as_deref()
                .and_then(Path::parent)
                .map_or(Ok(Vec::new()), |it| asset_moves(it, from, to))?
        }
    };
    match moves.iter().find(|(_, to)| to.exists()) {
        Some((_, to)) => Err(already_exists(to)),
        None => Ok(moves),
    }
}

fn asset_moves(
    folder: &Path,
    from: ArrowId,
    to: ArrowId,
) -> RequestResult<Vec<(PathBuf, PathBuf)>> {
    let names = read_folder(folder, Assets::Skip).map(|bundle| bundle.names).unwrap_or_default();
    let assets_of = |arrow| {
        let id_of = |path: &Path| ArrowId::new(path.file_stem()?.to_str()?.parse().ok()?);
        names.iter().map(|name| folder.join(name)).filter(move |path| id_of(path) == Some(arrow))
    };
    if let Some(unused) = assets_of(to).next() {
        return Err(already_exists(&unused));
    }
    let moved = |path: &Path| {
        path.with_file_name(to.to_string()).with_extension(path.extension().unwrap_or_default())
    };
    Ok(assets_of(from).map(|path| (path.clone(), moved(&path))).collect())
}

fn already_exists(path: &Path) -> lsp_server::ResponseError {
    refusal(format!("{} exists already", path.display()))
}
