//! Reads a crate into modules: what each one defines, imports and mentions.

use std::collections::{BTreeMap, BTreeSet};

use super::lexer::Token::{self, PathSeparator, Punct, Word};
use super::lexer::tokenize;

/// The segments of a path. A module's own path starts below `crate`, so the root's is empty.
pub(super) type Path = Vec<String>;

pub(super) type Modules = BTreeMap<Path, Module>;

/// Gives the text of a file, or `None` if there is no such file.
pub(super) type ReadFile<'a> = &'a dyn Fn(&str) -> Option<String>;

/// A file, or an inline `mod`.
#[derive(Default)]
pub(super) struct Module {
    pub file: String,
    /// The names of its items, apart from modules and what macros generate.
    pub items: BTreeSet<String>,
    /// The names that `use` binds, with their paths as written.
    pub imports: Vec<(String, Path)>,
    /// The prefixes of its glob imports.
    pub globs: Vec<Path>,
    /// The paths and lone identifiers outside `use` declarations.
    pub mentions: BTreeSet<Path>,
}

/// Reads the file `root` and all the modules that it declares.
pub(super) fn load(root: &str, read_file: ReadFile) -> Modules {
    let folder = root.rsplit_once('/').map_or(".", |(folder, _)| folder);
    let mut loader = Loader { folder, read_file, modules: Modules::new() };
    loader.load_file(Path::new(), &[root.to_owned()]);
    loader.modules
}

struct Loader<'a> {
    folder: &'a str,
    read_file: ReadFile<'a>,
    modules: Modules,
}

impl Loader<'_> {
    /// Loads the first of `candidates` that exists.
    fn load_file(&mut self, path: Path, candidates: &[String]) {
        let found = candidates.iter().find_map(|file| Some((file, (self.read_file)(file)?)));
        let (file, text) = found.unwrap_or_else(|| panic!("cannot read any of {candidates:?}"));
        self.parse_module(path, file, &mut tokenize(&text).as_slice());
    }

    /// Consumes a module's body, with its closing brace if it is inline.
    fn parse_module(&mut self, path: Path, file: &str, tokens: &mut &[Token]) {
        // Inline modules under different `cfg`s can have the same path. They are merged.
        let mut module = self.modules.remove(&path).unwrap_or_default();
        module.file = file.to_owned();
        let mut depth = 0;
        while let [first, rest @ ..] = *tokens {
            *tokens = rest;
            match (first, rest) {
                (Punct('}'), _) if depth == 0 => break,
                (Punct('}'), _) => depth -= 1,
                (Punct('{'), _) => depth += 1,
                (Word("mod"), [Word(name), Punct(';'), ..]) => {
                    let child = join(&path, name);
                    let stem = format!("{}/{}", self.folder, child.join("/"));
                    self.load_file(child, &[format!("{stem}.rs"), format!("{stem}/mod.rs")]);
                }
                (Word("mod"), [Word(name), Punct('{'), body @ ..]) => {
                    *tokens = body;
                    self.parse_module(join(&path, name), file, tokens);
                }
                (Word("use"), _) => parse_use_tree(Path::new(), tokens, &mut module),
                (
                    Word("const" | "enum" | "fn" | "static" | "struct" | "trait" | "type"),
                    [Word(name), ..],
                )
                | (Word("macro_rules"), [Punct('!'), Word(name), ..])
                    if depth == 0 =>
                {
                    module.items.insert((*name).to_owned());
                }
                (Word(word), _) => {
                    module.mentions.insert(parse_path(vec![(*word).to_owned()], tokens));
                }
                _ => {}
            }
        }
        self.modules.insert(path, module);
    }
}

pub(super) fn join(path: &[String], segment: &str) -> Path {
    path.iter().cloned().chain([segment.to_owned()]).collect()
}

/// Consumes the further segments of `path`.
fn parse_path(mut path: Path, tokens: &mut &[Token]) -> Path {
    while let [PathSeparator, Word(segment), rest @ ..] = *tokens {
        path.push((*segment).to_owned());
        *tokens = rest;
    }
    path
}

/// Consumes one tree of a `use` declaration, which continues `path`.
fn parse_use_tree(mut path: Path, tokens: &mut &[Token], module: &mut Module) {
    if let [Punct('$'), Word(segment), rest @ ..] | [Word(segment), rest @ ..] = *tokens {
        *tokens = rest;
        if *segment != "self" || path.is_empty() {
            path = parse_path(join(&path, segment), tokens);
        }
    }
    *tokens = tokens.strip_prefix(&[PathSeparator]).unwrap_or(tokens);
    match *tokens {
        [Punct('*'), rest @ ..] => {
            *tokens = rest;
            module.globs.push(path);
        }
        [Punct('{'), ..] => {
            while let [Punct('{' | ','), rest @ ..] = *tokens {
                *tokens = rest;
                if rest.first() != Some(&Punct('}')) {
                    parse_use_tree(path.clone(), tokens, module);
                }
            }
            *tokens = tokens.strip_prefix(&[Punct('}')]).expect("a `use` group ends with a brace");
        }
        [Word("as"), Word(name), rest @ ..] => {
            *tokens = rest;
            module.imports.push(((*name).to_owned(), path));
        }
        _ => module.imports.extend(path.last().cloned().map(|name| (name, path))),
    }
}
