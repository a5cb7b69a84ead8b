//! Maps the compiler's spans to the protocol's locations and edits.

use std::collections::BTreeMap;

use auph_vm::diagnostic::Edit;
use auph_vm::source::{FileId, SourceFile, Span};
use lsp_types::{Location, Range, TextEdit, Uri};

use crate::positions::Lines;
use crate::uris::DocumentKey;

/// Indexed by [`FileId`]. A file has no URI if it is built in, or missing.
pub(crate) struct FileMap(Vec<(Option<Uri>, Lines)>);

impl FileMap {
    pub(super) fn new<'a>(files: impl Iterator<Item = (&'a SourceFile, Option<Uri>)>) -> Self {
        Self(files.map(|(file, uri)| (uri, Lines::of(file.text().unwrap_or_default()))).collect())
    }

    pub(crate) fn uri(&self, file: FileId) -> Option<&Uri> {
        self.0[file.0 as usize].0.as_ref()
    }

    /// A library that calls itself is loaded a second time, and so has two.
    pub(crate) fn ids_of(&self, key: &DocumentKey) -> impl Iterator<Item = FileId> {
        let ids = (0..self.0.len() as u32).map(FileId);
        ids.filter(move |&id| self.uri(id).is_some_and(|uri| DocumentKey::of(uri) == *key))
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        self.0[span.file.0 as usize].1.range(span)
    }

    pub(crate) fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.uri(span.file)?.clone(), self.range(span)))
    }

    /// Grouped by file. `None` if some file cannot be edited.
    pub(crate) fn text_edits(&self, edits: &[Edit]) -> Option<Vec<(Uri, Vec<TextEdit>)>> {
        let mut by_file: BTreeMap<FileId, Vec<TextEdit>> = BTreeMap::new();
        for Edit { span, text } in edits {
            by_file
                .entry(span.file)
                .or_default()
                .push(TextEdit::new(self.range(*span), text.clone()));
        }
        by_file.into_iter().map(|(file, edits)| Some((self.uri(file)?.clone(), edits))).collect()
    }
}
