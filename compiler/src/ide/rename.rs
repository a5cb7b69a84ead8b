//! Renaming a symbol.
//!
//! A new name may clash with another, be captured by a parameter, or change how its line is read.
//! One check covers all of those in every language: the renamed program is indexed again, and its
//! mentions must group into symbols just as they did before.

use auph_vm::arrows::ArrowId;
use auph_vm::diagnostic::Edit;
use auph_vm::source::{FileId, SourceFile, Span};
use hashbrown::HashMap;

use super::Index;
use crate::front_end::edits::apply_edits;
use crate::front_end::ide::{Cursor, IndexedFile, Mention, Symbol, SymbolKind};
use crate::front_end::loader::NoLibraries;
use crate::front_end::quoting::quoted;

#[derive(Debug, PartialEq, Eq)]
pub struct Rename {
    /// In order of file and offset.
    pub edits: Vec<Edit>,
    pub relocation: Option<Relocation>,
}

/// Files that are named after the symbol, and must be renamed with it.
#[derive(Debug, PartialEq, Eq)]
pub enum Relocation {
    /// `to` is a name such as `auphlib/a/b.auph`.
    Library { file: FileId, to: String },
    /// The arrow's textures and sound, if it has any.
    Assets { from: ArrowId, to: ArrowId },
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum RenameError {
    #[error("there is no name here")]
    NoSymbol,
    #[error("`{0}` cannot be renamed, because the built-in library has it too")]
    BuiltIn(String),
    #[error("{0}")]
    BadName(String),
    #[error("`{0}` is taken, or would change what the program means")]
    Clash(String),
}

impl Index {
    /// The name at the cursor, if it can be renamed.
    pub fn renameable(&self, cursor: Cursor) -> Result<Span, RenameError> {
        let mention = self.mention_at(cursor).ok_or(RenameError::NoSymbol)?;
        match self.mentions(cursor).any(|it| self.files[it.span.file.0 as usize].is_built_in) {
            true => Err(RenameError::BuiltIn(self.source(mention.span).to_owned())),
            false => Ok(mention.span),
        }
    }

    /// Renames the name at the cursor, as if `typed` had been written over it.
    pub fn rename(&self, cursor: Cursor, typed: &str) -> Result<Rename, RenameError> {
        let written = self.source(self.renameable(cursor)?);
        let symbol = &self.mention_at(cursor).ok_or(RenameError::NoSymbol)?.symbol;
        let name = self.assistant.parse_name(symbol, written, typed.trim());
        let name = name.map_err(RenameError::BadName)?;
        if name == symbol.name {
            return Ok(Rename { edits: Vec::new(), relocation: None });
        }

        let respell = |&Mention { span, .. }| {
            let text = self.assistant.respell(symbol, self.source(span), &name);
            Ok(Edit { span, text: text.map_err(RenameError::BadName)? })
        };
        let spelt = self.mentions(cursor).filter(|mention| mention.span.start < mention.span.end);
        let edits = spelt.map(respell).collect::<Result<_, _>>()?;
        let rename = Rename { edits, relocation: self.relocation(cursor, symbol, &name) };
        match self.keeps_meaning(&rename) {
            true => Ok(rename),
            false => Err(RenameError::Clash(quoted(typed.trim()).into_owned())),
        }
    }

    fn source(&self, span: Span) -> &str {
        &self.files[span.file.0 as usize].text()[span.range()]
    }

    fn relocation(&self, cursor: Cursor, symbol: &Symbol, name: &str) -> Option<Relocation> {
        let id = |name: &str| ArrowId::new(name.parse().ok()?);
        match symbol.kind {
            SymbolKind::Arrow => {
                Some(Relocation::Assets { from: id(&symbol.name)?, to: id(name)? })
            }
            SymbolKind::Library => Some(Relocation::Library {
                file: self.definitions(cursor).first()?.file,
                to: self.assistant.library_file(name)?,
            }),
            _ => None,
        }
    }

    fn keeps_meaning(&self, rename: &Rename) -> bool {
        let new_name = |id: FileId, file: &IndexedFile| match &rename.relocation {
            Some(Relocation::Library { file, to }) if *file == id => to.clone(),
            _ => file.source.name().to_owned(),
        };
        let old_files = || (0..).map(FileId).zip(&self.files);
        let edited = old_files().filter(|(_, file)| !file.is_built_in).map(|(id, file)| {
            let edits = rename.edits.iter().filter(|edit| edit.span.file == id);
            SourceFile::new(new_name(id, file), apply_edits(file.text(), edits))
        });
        let renamed = Self::new(self.language, edited.collect(), &mut NoLibraries, self.sound_name);
        let new_files: HashMap<_, _> =
            renamed.files.iter().map(|file| (file.source.name(), &file.index)).collect();

        let (mut forward, mut backward) = (HashMap::new(), HashMap::new());
        new_files.len() == self.files.len()
            && old_files().all(|(id, file)| {
                let Some(new) = new_files.get(new_name(id, file).as_str()) else { return false };
                let mut pairs = file.index.mentions.iter().zip(&new.mentions);
                file.index.tokens.len() == new.tokens.len()
                    && file.index.mentions.len() == new.mentions.len()
                    && pairs.all(|(Mention { symbol: old, .. }, Mention { symbol: new, .. })| {
                        old.kind == new.kind
                            && *forward.entry(old).or_insert(new) == new
                            && *backward.entry(new).or_insert(old) == old
                    })
            })
    }
}
