//! What an editor asks about a program: colours, definitions, references, hover, completion and
//! renaming. It knows no protocol, and counts in bytes.
//!
//! Everything works on unfinished code. Each language's part is the `ide` module of its front end.

mod rename;

use auph_vm::host::Sound;
use auph_vm::language::Language;
use auph_vm::source::{FileId, SourceFile, Span};

pub use self::rename::{Relocation, Rename, RenameError};
use crate::asic::AsicAssistant;
use crate::auphics::AuphicsAssistant;
use crate::brainfuck::BrainfuckAssistant;
use crate::front_end::ide::{Assistant, Query};
pub use crate::front_end::ide::{
    Block, Completion, Completions, Cursor, Description, FileIndex, Hover, IndexedFile, Mention,
    OutlineItem, SymbolKind, Token, TokenKind,
};
use crate::front_end::loader::Loader;
use crate::upl::UplAssistant;

/// The tokens of one file, in order, for colouring.
pub fn classify(language: Language, text: &str) -> Vec<Token> {
    index_file(language, text).tokens
}

/// Indexes one file by itself, as file 0.
pub fn index_file(language: Language, text: &str) -> FileIndex {
    assistant(language).index_file(text, FileId(0))
}

fn assistant(language: Language) -> Box<dyn Assistant> {
    match language {
        Language::Asic => Box::new(AsicAssistant),
        Language::Auphics => Box::new(AuphicsAssistant::default()),
        Language::Brainfuck => Box::new(BrainfuckAssistant),
        Language::Upl => Box::new(UplAssistant),
    }
}

/// The index of a whole program.
pub struct Index {
    language: Language,
    assistant: Box<dyn Assistant>,
    files: Vec<IndexedFile>,
    sound_name: fn(Sound) -> String,
}

impl Index {
    /// `files` are as for [`analyse`](crate::analyse). In Auphics, more may follow: libraries under
    /// names such as `auphlib/a/b.auph`, and other programs that use them.
    pub fn new(
        language: Language,
        files: Vec<SourceFile>,
        loader: &mut dyn Loader,
        sound_name: fn(Sound) -> String,
    ) -> Self {
        let mut assistant = assistant(language);
        let index = |(id, source): (u32, SourceFile)| {
            let index = assistant.index_file(source.text().unwrap_or_default(), FileId(id));
            IndexedFile { source, is_built_in: false, index }
        };
        let mut files = (0..).zip(files).map(index).collect();
        assistant.link(&mut files, loader);
        Self { language, assistant, files, sound_name }
    }

    /// Indexed by [`FileId`]: those that were given, and then the libraries that were loaded.
    pub fn files(&self) -> &[IndexedFile] {
        &self.files
    }

    pub fn hover(&self, cursor: Cursor) -> Option<Hover> {
        self.assistant.hover(&self.query(cursor)?)
    }

    pub fn completions(&self, cursor: Cursor) -> Option<Completions> {
        self.assistant.complete(&self.query(cursor)?).filter(|found| !found.items.is_empty())
    }

    /// Where the name at the cursor is defined, or the other end of the block that is there.
    pub fn definitions(&self, cursor: Cursor) -> Vec<Span> {
        match self.block_at(cursor) {
            Some((token, Block { open, close })) => vec![if token == open { close } else { open }],
            None => self.mentions(cursor).filter(|it| it.is_definition).map(|it| it.span).collect(),
        }
    }

    /// Every mention of the name at the cursor. The built-in library gives only its definitions.
    pub fn references(&self, cursor: Cursor) -> Vec<&Mention> {
        let is_built_in = |file: FileId| self.files[file.0 as usize].is_built_in;
        self.mentions(cursor).filter(|it| it.is_definition || !is_built_in(it.span.file)).collect()
    }

    /// The token at the cursor, and the block that it opens or closes.
    pub fn block_at(&self, cursor: Cursor) -> Option<(Span, Block)> {
        let index = &self.query(cursor)?.current().index;
        let token = index.token_at(cursor.offset)?.span;
        Some((token, index.block_of(token)?)).filter(|_| index.mention_at(cursor.offset).is_none())
    }

    fn mention_at(&self, cursor: Cursor) -> Option<&Mention> {
        self.query(cursor)?.current().index.mention_at(cursor.offset)
    }

    fn mentions(&self, cursor: Cursor) -> impl Iterator<Item = &Mention> {
        let found = self.query(cursor).zip(self.mention_at(cursor));
        found.into_iter().flat_map(|(query, mention)| query.mentions_of(&mention.symbol))
    }

    /// `None` if the cursor is outside the program, or inside a character.
    fn query(&self, cursor: Cursor) -> Option<Query<'_>> {
        let text = self.files.get(cursor.file.0 as usize)?.text();
        let query = Query { files: &self.files, cursor, sound_name: self.sound_name };
        text.is_char_boundary(cursor.offset as usize).then_some(query)
    }
}
