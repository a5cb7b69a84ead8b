//! Library resolution: the table of imports, and the built-in standard library.

use auph_vm::bytecode::FunctionId;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::Span;

use super::hir::Interner;
use super::lexer;
use crate::front_end::loader::{LibraryError, Loader};
use crate::front_end::quoting::quoted;

macro_rules! built_in {
    ($($name:literal)*) => { [$(($name, include_str!(concat!("std/", $name, ".auph")))),*] };
}

/// The scripts under `||std||`.
const BUILT_IN: [(&str, &str); 32] = built_in!(
    "abs" "and" "convolve" "dequeue" "enqueue" "equal" "fill" "find" "get" "insert" "less" "max" "min"
    "not" "or" "path" "pixel" "pool" "pop" "power" "print" "push" "putchar" "random" "recite" "say"
    "set" "sort" "spell" "sqrt" "threshold" "write"
);

/// The libraries that the program calls, in order of first use. Library `n` is function `n + 1`.
#[derive(Default)]
pub(super) struct Imports {
    paths: Interner,
    first_uses: Vec<Span>,
}

pub(super) struct Import {
    /// Such as `a/b`.
    path: String,
    first_use: Span,
}

impl Imports {
    /// Records a call of the library that is written as `path`, and returns its function.
    pub(super) fn add(&mut self, path: &str, span: Span) -> FunctionId {
        let index = self.paths.intern(&path_of(path));
        self.first_uses.resize(self.paths.list.len(), span);
        FunctionId(index + 1)
    }

    pub(super) fn get(&self, index: usize) -> Option<Import> {
        Some(Import {
            path: self.paths.list.get(index)?.clone(),
            first_use: self.first_uses[index],
        })
    }
}

impl Import {
    pub(super) fn file_name(&self) -> String {
        file_name(&self.path)
    }

    /// Its name in call stacks.
    pub(super) fn function_name(&self) -> String {
        written(&self.path, "||")
    }

    pub(super) fn load(&self, loader: &mut dyn Loader) -> Result<String, Diagnostic> {
        loader.load(&self.file_name()).or_else(|error| fall_back(&self.path, error, self.first_use))
    }
}

/// `a/b` for `||a||b` or `|~a|~b`.
pub(super) fn path_of(written: &str) -> String {
    lexer::segments(written).collect::<Vec<_>>().join("/")
}

/// The inverse of [`path_of`].
pub(super) fn written(path: &str, separator: &str) -> String {
    format!("{separator}{}", path.replace('/', separator))
}

pub(super) fn file_name(path: &str) -> String {
    format!("auphlib/{path}.auph")
}

/// The inverse of [`file_name`].
pub(super) fn path_of_file(name: &str) -> Option<&str> {
    name.strip_prefix("auphlib/")?.strip_suffix(".auph")
}

pub(super) fn built_in_paths() -> impl Iterator<Item = String> {
    BUILT_IN.iter().map(|(name, _)| format!("std/{name}"))
}

pub(super) fn built_in_text(path: &str) -> Option<String> {
    let script = path.strip_prefix("std/")?;
    let (_, text) = BUILT_IN.iter().find(|&&(name, _)| name == script)?;
    // A checkout may have changed the line ends.
    Some(text.replace('\r', ""))
}

/// Tries the built-in library after the loader has failed to find a file.
fn fall_back(path: &str, error: LibraryError, first_use: Span) -> Result<String, Diagnostic> {
    let mut searched = match error {
        LibraryError::Missing(searched) => searched,
        LibraryError::Unreadable(cause) => {
            return Err(Diagnostic::error(cause).at(first_use, "called here"));
        }
    };
    if let Some(text) = built_in_text(path) {
        return Ok(text);
    }
    searched.push(match path.strip_prefix("std/") {
        Some(_) => format!("the built-in library ({})", BUILT_IN.map(|(name, _)| name).join(", ")),
        None => "the built-in library".to_owned(),
    });
    Err(Diagnostic::error(format!("there is no library auphlib/{}.auph", quoted(path)))
        .at(first_use, "not found")
        .hint(format!("--lib-dir adds a place to look; tried {}", searched.join(", "))))
}
