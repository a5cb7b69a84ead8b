//! The open documents, and the files on disk that belong with them.

mod built_in;
mod documents;
mod file_map;
mod folders;
mod loader;
mod sources;

use std::collections::BTreeMap;
use std::path::{self, Component, PathBuf};

use lsp_server::{ErrorCode, ResponseError};
use lsp_types::{
    TextDocumentContentChangeEvent, TextDocumentItem, Uri, VersionedTextDocumentIdentifier,
};

use self::built_in::BuiltInFiles;
pub(crate) use self::documents::Document;
use self::documents::Documents;
pub(crate) use self::file_map::FileMap;
pub(crate) use self::folders::library_path;
pub(crate) use self::sources::{Extent, Sources};
use crate::error::{RequestResult, error};
use crate::uris::DocumentKey;

pub(crate) struct Workspace {
    documents: Documents,
    /// Absolute, so that a library has the path that the editor knows it by.
    lib_dirs: Vec<PathBuf>,
    pub(crate) built_in: BuiltInFiles,
}

impl Workspace {
    pub(crate) fn new(lib_dirs: &[PathBuf]) -> Self {
        let absolute =
            |folder: &PathBuf| match folder.components().any(|it| it == Component::ParentDir) {
                true => folder.canonicalize().or_else(|_| path::absolute(folder)).ok(),
                false => path::absolute(folder).ok(),
            };
        let lib_dirs = lib_dirs.iter().filter_map(absolute).collect();
        Self { documents: BTreeMap::new(), lib_dirs, built_in: BuiltInFiles::default() }
    }

    pub(crate) fn open(&mut self, item: TextDocumentItem) {
        self.documents.insert(DocumentKey::of(&item.uri), Document::new(item));
    }

    pub(crate) fn change(
        &mut self,
        VersionedTextDocumentIdentifier { uri, version }: &VersionedTextDocumentIdentifier,
        changes: Vec<TextDocumentContentChangeEvent>,
    ) -> RequestResult<()> {
        let document =
            self.documents.get_mut(&DocumentKey::of(uri)).ok_or_else(|| not_open(uri))?;
        document.version = *version;
        changes.into_iter().for_each(|change| document.apply(change));
        Ok(())
    }

    pub(crate) fn close(&mut self, uri: &Uri) {
        self.documents.remove(&DocumentKey::of(uri));
    }

    pub(crate) fn get(&self, key: &DocumentKey) -> Option<&Document> {
        self.documents.get(key)
    }

    pub(crate) fn document(&self, uri: &Uri) -> RequestResult<&Document> {
        self.get(&DocumentKey::of(uri)).ok_or_else(|| not_open(uri))
    }

    pub(crate) fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values()
    }
}

fn not_open(uri: &Uri) -> ResponseError {
    error(ErrorCode::InvalidParams, format!("{} is not open", uri.as_str()))
}
