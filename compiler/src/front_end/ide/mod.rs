//! The interface between a front end and [`crate::ide`], which answers an editor's questions.

mod answers;
mod file_index;
mod symbols;
mod tokens;

use auph_vm::host::Sound;
use auph_vm::source::{FileId, Span};

pub use self::answers::{Completion, Completions, Description, Hover};
pub use self::file_index::{Block, FileIndex, IndexedFile, OutlineItem};
pub use self::symbols::{Mention, SymbolKind};
pub(crate) use self::symbols::{Scope, Symbol};
pub use self::tokens::{Token, TokenKind};
use super::loader::Loader;

/// What one language knows about a program that is being edited.
///
/// It works from tokens and not from the syntax tree, because the code at the cursor is usually
/// unfinished and has no tree.
pub(crate) trait Assistant {
    /// Called for each file, in order of id.
    fn index_file(&mut self, text: &str, file: FileId) -> FileIndex;

    /// Adds the files that these depend on, and resolves the names that cross files.
    fn link(&mut self, _files: &mut Vec<IndexedFile>, _loader: &mut dyn Loader) {}

    fn hover(&self, query: &Query<'_>) -> Option<Hover>;

    fn complete(&self, _query: &Query<'_>) -> Option<Completions> {
        None
    }

    /// The name that `symbol` gets if a user types `typed` over its mention `written`, or why it
    /// cannot have that name.
    fn parse_name(&self, _symbol: &Symbol, _written: &str, typed: &str) -> Result<String, String> {
        Ok(typed.to_owned())
    }

    /// What the mention `written` of `symbol` becomes when the symbol is given `name`.
    fn respell(&self, _symbol: &Symbol, _written: &str, name: &str) -> Result<String, String> {
        Ok(name.to_owned())
    }

    /// The name of the file that holds the library called `name`.
    fn library_file(&self, _name: &str) -> Option<String> {
        None
    }
}

/// A position between two characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cursor {
    pub file: FileId,
    /// In bytes.
    pub offset: u32,
}

/// A program, and a cursor that lies in it.
#[derive(Clone, Copy)]
pub(crate) struct Query<'a> {
    pub(crate) files: &'a [IndexedFile],
    pub(crate) cursor: Cursor,
    pub(crate) sound_name: fn(Sound) -> String,
}

impl<'a> Query<'a> {
    pub(crate) fn file(&self, id: FileId) -> &'a IndexedFile {
        &self.files[id.0 as usize]
    }

    /// The file that holds the cursor.
    pub(crate) fn current(&self) -> &'a IndexedFile {
        self.file(self.cursor.file)
    }

    pub(crate) fn source(&self, span: Span) -> &'a str {
        &self.file(span.file).text()[span.range()]
    }

    pub(crate) fn text_before(&self) -> &'a str {
        &self.current().text()[..self.cursor.offset as usize]
    }

    /// The characters just before the cursor that `accepts` holds for.
    pub(crate) fn word_before(&self, accepts: impl Fn(char) -> bool) -> Span {
        let before = self.text_before();
        Span::new(self.cursor.file, before.trim_end_matches(accepts).len()..before.len())
    }

    /// The number of the line on which `span` starts.
    pub(crate) fn line_number(&self, span: Span) -> usize {
        self.file(span.file).source.position(span.start).line
    }

    /// The whole line on which `span` starts, trimmed.
    pub(crate) fn line(&self, span: Span) -> &'a str {
        self.file(span.file).source.line(self.line_number(span)).trim()
    }

    pub(crate) fn mentions_of(
        &self,
        symbol: &'a Symbol,
    ) -> impl Iterator<Item = &'a Mention> + use<'a> {
        let mentions = self.files.iter().flat_map(|file| &file.index.mentions);
        mentions.filter(move |mention| mention.symbol == *symbol)
    }

    pub(crate) fn definitions_of(
        &self,
        symbol: &'a Symbol,
    ) -> impl Iterator<Item = &'a Mention> + use<'a> {
        self.mentions_of(symbol).filter(|mention| mention.is_definition)
    }
}
