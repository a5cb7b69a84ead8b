//! Auphics in an editor.

mod completion;
mod hover;
mod indexer;
mod linker;
mod script;

use auph_vm::source::{FileId, SourceFile, Span};

use self::linker::Libraries;
use self::script::Script;
use super::lexer::{Token, lex};
use super::libraries::{self, path_of, written};
use super::names::{is_reserved, is_shared};
use crate::front_end::ide::{
    Assistant, Completions, FileIndex, Hover, IndexedFile, Mention, Query, Scope, Symbol,
    SymbolKind,
};
use crate::front_end::loader::Loader;

#[derive(Default)]
pub(crate) struct AuphicsAssistant {
    /// Indexed by [`FileId`].
    scripts: Vec<Script>,
    libraries: Libraries,
}

impl Assistant for AuphicsAssistant {
    fn index_file(&mut self, text: &str, file: FileId) -> FileIndex {
        let (index, script) = indexer::index(text, file);
        self.scripts.push(script);
        index
    }

    /// The whole built-in library is added, so that completion can describe it.
    fn link(&mut self, files: &mut Vec<IndexedFile>, loader: &mut dyn Loader) {
        for (id, file) in (0..).map(FileId).zip(&*files) {
            let path = libraries::path_of_file(file.source.name());
            self.libraries.files.extend(path.map(|path| (path.to_owned(), id)));
        }
        libraries::built_in_paths().for_each(|path| self.load(path, files, loader));
        let mut next = 0;
        while let Some(script) = self.scripts.get(next) {
            script.callees().into_iter().for_each(|path| self.load(path, files, loader));
            next += 1;
        }
        self.libraries.link(&self.scripts, files);
        for (path, &id) in &self.libraries.files {
            let symbol = Symbol::new(SymbolKind::Library, path, Scope::Program);
            let start = Mention::definition(Span::new(id, 0..0), symbol);
            files[id.0 as usize].index.mentions.insert(0, start);
        }
    }

    fn hover(&self, query: &Query<'_>) -> Option<Hover> {
        hover::hover(query, &self.scripts[query.cursor.file.0 as usize], &self.libraries)
    }

    fn complete(&self, query: &Query<'_>) -> Option<Completions> {
        completion::complete(query, &self.scripts[query.cursor.file.0 as usize], &self.libraries)
    }

    fn parse_name(&self, symbol: &Symbol, mention: &str, typed: &str) -> Result<String, String> {
        if symbol.kind == SymbolKind::Library {
            let path = if typed.starts_with('|') { typed.to_owned() } else { written(typed, "||") };
            return match lex(&path, FileId(0)).kinds[..] {
                [Token::StatementPath | Token::ExpressionPath] => Ok(path_of(&path)),
                _ => Err("a library is named like `||space||script`".to_owned()),
            };
        }
        let name = format!("{}{typed}", implied_prefix(symbol, mention));
        let problem = match (is_shared(&symbol.name), is_shared(&name)) {
            _ if lex(typed, FileId(0)).kinds != [Token::Name] => {
                "a name has only the lower-case letters a to z"
            }
            _ if is_reserved(&name) => "names that start with `auph` are reserved",
            (true, false) => "the name of a shared variable must start with `libcom`",
            (false, true) => "a name that starts with `libcom` would be shared by all files",
            _ => return Ok(name),
        };
        Err(problem.to_owned())
    }

    fn respell(&self, symbol: &Symbol, mention: &str, name: &str) -> Result<String, String> {
        if symbol.kind == SymbolKind::Library {
            return Ok(written(name, &mention[..2]));
        }
        let prefix = implied_prefix(symbol, mention);
        let short = name.strip_prefix(prefix).filter(|short| !short.is_empty());
        short.map(str::to_owned).ok_or_else(|| {
            format!("a call names it `{mention}`, so its name must be `{prefix}` and more letters")
        })
    }

    fn library_file(&self, name: &str) -> Option<String> {
        Some(libraries::file_name(name))
    }
}

impl AuphicsAssistant {
    /// Adds a library, unless it is there already or cannot be found.
    fn load(&mut self, path: String, files: &mut Vec<IndexedFile>, loader: &mut dyn Loader) {
        if self.libraries.files.contains_key(&path) {
            return;
        }
        let (name, id) = (libraries::file_name(&path), FileId(files.len() as u32));
        let loaded = loader.load(&name).ok();
        let is_built_in = loaded.is_none();
        let Some(text) = loaded.or_else(|| libraries::built_in_text(&path)) else { return };
        let index = self.index_file(&text, id);
        files.push(IndexedFile { source: SourceFile::new(name, text), is_built_in, index });
        self.libraries.files.insert(path, id);
    }
}

/// The part of a variable's name that a mention leaves out: `libcomi` for the `x` of `#t#x`.
fn implied_prefix<'a>(symbol: &'a Symbol, mention: &str) -> &'a str {
    symbol.name.strip_suffix(mention).unwrap_or_default()
}

fn strip_comment(comment: &str) -> &str {
    comment.trim_start_matches("NOTE").trim_end_matches(';')
}

/// The comment that a library starts with.
fn library_comment(file: &IndexedFile) -> Option<String> {
    let first = &file.text()[file.index.tokens.first()?.span.range()];
    let lines = strip_comment(first).lines().map(str::trim);
    first.starts_with("NOTE").then(|| lines.collect::<Vec<_>>().join("\n"))
}
