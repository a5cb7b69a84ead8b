//! One file for each kind of request.

pub(crate) mod completion;
pub(crate) mod hover;
pub(crate) mod navigation;
pub(crate) mod quick_fixes;
pub(crate) mod rename;
pub(crate) mod semantic_tokens;
pub(crate) mod symbols;

use auph_compiler::ide::{Cursor, FileIndex, Index, index_file};
use auph_runtime::audio;
use auph_vm::language::Language;
use auph_vm::source::FileId;
use lsp_types::{Position, TextDocumentPositionParams, Uri};

use crate::capabilities::ClientCapabilities;
use crate::diagnostics::Diagnostics;
use crate::error::RequestResult;
use crate::positions::offset_of;
use crate::workspace::{Document, Extent, FileMap, Sources, Workspace};

/// What a request may read. None changes anything.
pub(crate) struct Context<'a> {
    pub(crate) workspace: &'a Workspace,
    pub(crate) diagnostics: &'a Diagnostics,
    pub(crate) client: ClientCapabilities,
}

/// A document's program. It is indexed afresh for each request, which takes milliseconds.
struct Program {
    language: Language,
    index: Index,
    files: FileMap,
    /// The document's own file.
    file: FileId,
}

/// Each gives `None` for a document that is in none of auph's languages.
impl Context<'_> {
    fn program(&self, document: &Document, extent: Extent) -> Option<Program> {
        let Sources { language, files, file, mut loader, .. } =
            Sources::of(self.workspace, document, extent)?;
        let index = Index::new(language, files, &mut loader, audio::name);
        let files = loader.file_map(index.files().iter().map(|file| &file.source));
        Some(Program { language, index, files, file })
    }

    fn program_at(
        &self,
        place: &TextDocumentPositionParams,
        extent: Extent,
    ) -> RequestResult<Option<(Program, Cursor)>> {
        let program = self.program(self.workspace.document(&place.text_document.uri)?, extent);
        Ok(program.map(|program| {
            let cursor = program.cursor(place.position);
            (program, cursor)
        }))
    }

    /// The index of a document by itself, and the text that its spans refer to.
    fn file_index(&self, uri: &Uri) -> RequestResult<Option<(FileIndex, String)>> {
        let document = self.workspace.document(uri)?;
        let text = document.source_text();
        Ok(document.language.map(|language| (index_file(language, &text), text)))
    }
}

impl Program {
    fn cursor(&self, position: Position) -> Cursor {
        let text = self.index.files()[self.file.0 as usize].text();
        Cursor { file: self.file, offset: offset_of(text, position) as u32 }
    }
}
