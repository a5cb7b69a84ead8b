//! Reads a program's files, from the editor if they are open there and otherwise from the disk.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use auph_compiler::{LibraryError, Loader};
use auph_runtime::files::PeekedFile;
use auph_runtime::libraries::{SearchError, SearchPath};
use auph_runtime::text;
use auph_vm::source::SourceFile;
use lsp_types::Uri;

use super::documents::{Document, Documents};
use super::file_map::FileMap;
use crate::uris::{DocumentKey, uri_of};

pub(crate) struct WorkspaceLoader<'a> {
    documents: &'a Documents,
    search: SearchPath,
    /// By the name of the source file.
    uris: HashMap<String, Uri>,
    /// The files that were read or looked for.
    pub(crate) dependencies: BTreeSet<PathBuf>,
}

impl<'a> WorkspaceLoader<'a> {
    pub(super) fn new(documents: &'a Documents, search: SearchPath) -> Self {
        Self { documents, search, uris: HashMap::new(), dependencies: BTreeSet::new() }
    }

    pub(super) fn read_document(&mut self, name: &str, document: &Document) -> String {
        self.uris.insert(name.to_owned(), document.uri.clone());
        document.source_text()
    }

    pub(super) fn read_path(&mut self, name: &str, path: &Path) -> Option<String> {
        self.read_with(name, path, || {
            let file = path.is_file().then(|| PeekedFile::open(path))?.ok()?;
            Some(text::decode(&file.read_within(text::MAX_BYTES).ok()??))
        })
    }

    fn read_with(
        &mut self,
        name: &str,
        path: &Path,
        from_disk: impl FnOnce() -> Option<String>,
    ) -> Option<String> {
        self.dependencies.insert(path.to_owned());
        if let Some(document) = self.documents.get(&DocumentKey::File(path.to_owned())) {
            return Some(self.read_document(name, document));
        }
        let text = from_disk()?;
        self.uris.extend(uri_of(path).map(|uri| (name.to_owned(), uri)));
        Some(text)
    }

    pub(crate) fn file_map<'f>(&self, files: impl IntoIterator<Item = &'f SourceFile>) -> FileMap {
        FileMap::new(files.into_iter().map(|file| (file, self.uris.get(file.name()).cloned())))
    }
}

impl Loader for WorkspaceLoader<'_> {
    fn load(&mut self, name: &str) -> Result<String, LibraryError> {
        match self.search.find(name) {
            Ok((path, text)) => Ok(self.read_with(name, &path, || Some(text)).unwrap_or_default()),
            Err(SearchError::Unreadable(cause)) => Err(LibraryError::Unreadable(cause)),
            // It may be a new file that has not been saved yet.
            Err(SearchError::Missing(paths)) => {
                paths.iter().find_map(|path| self.read_with(name, path, || None)).ok_or_else(|| {
                    LibraryError::Missing(paths.iter().map(|it| it.display().to_string()).collect())
                })
            }
        }
    }
}
