//! A document that is open in the editor.

use std::collections::BTreeMap;
use std::path::Path;

use auph_runtime::text;
use auph_vm::language::{Language, SourceLayout};
use lsp_types::{TextDocumentContentChangeEvent, TextDocumentItem, Uri};

use super::folders::upl_role;
use crate::positions::offset_of;
use crate::uris::DocumentKey;

pub(super) type Documents = BTreeMap<DocumentKey, Document>;

pub(crate) struct Document {
    pub(crate) uri: Uri,
    pub(crate) version: i32,
    /// `None` if it is in none of auph's languages.
    pub(crate) language: Option<Language>,
    /// Exactly as the editor has it.
    text: String,
}

impl Document {
    pub(super) fn new(
        TextDocumentItem { uri, language_id, version, text }: TextDocumentItem,
    ) -> Self {
        let language =
            Language::from_name(&language_id).or_else(|| language_of(uri.path().as_str().as_ref()));
        Self { uri, version, language, text }
    }

    pub(super) fn apply(&mut self, change: TextDocumentContentChangeEvent) {
        let Some(range) = change.range else { return self.text = change.text };
        let (start, end) = (offset_of(&self.text, range.start), offset_of(&self.text, range.end));
        self.text.replace_range(start.min(end)..start.max(end), &change.text);
    }

    /// The text as the compiler would read it from a file. Each character that it keeps has the
    /// same line and column as in the editor.
    pub(crate) fn source_text(&self) -> String {
        let decoded = text::decode(self.text.as_bytes());
        // The decoder drops a byte-order mark, but an editor that sends one counts it as a column.
        if self.text.starts_with('\u{feff}') { format!(" {decoded}") } else { decoded }
    }
}

fn language_of(path: &Path) -> Option<Language> {
    let by_extension = || Language::from_extension(&path.extension()?.to_str()?.to_lowercase());
    match upl_role(path) {
        Some(_) => Some(Language::Upl),
        None => by_extension().filter(|language| language.info().layout == SourceLayout::TextFile),
    }
}
