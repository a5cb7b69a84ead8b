//! The interface that every front end implements, and the code that they share.
//!
//! Each front end is a folder. It has those of these files that it needs:
//!
//! | file | job |
//! |---|---|
//! | `mod` | The implementation of [`FrontEnd`]. |
//! | `lexer`, `parser`, `ast` | Text to an abstract syntax tree. |
//! | `syntax_error`, `suggestions` | The messages for parse errors, and the edits that mend them. |
//! | `check`, `diagnostics` | Name resolution and semantic checks, and their messages. |
//! | `hir` | The checked program. |
//! | `lower` | HIR to IR. |
//! | `ide` | The implementation of [`ide::Assistant`], for editors. |

pub(crate) mod confusables;
pub(crate) mod edits;
pub(crate) mod ide;
pub(crate) mod instrumentation;
pub(crate) mod loader;
pub(crate) mod nesting;
pub(crate) mod quoting;
pub(crate) mod unexpected_token;

use auph_vm::diagnostic::{Diagnostic, Severity};
use auph_vm::dialect::Dialect;
use auph_vm::profile::SiteTable;
use auph_vm::source::{FileId, SourceFile};

use self::instrumentation::Instrumenter;
use self::loader::Loader;
use crate::{Optimization, ir};

/// A language's front end, implemented by the type of its checked programs (its HIR).
pub(crate) trait FrontEnd: Send + Sync {
    /// Parses and checks a program. If any diagnostic is an error, the result is never lowered.
    fn check(sources: &mut Sources<'_>, diagnostics: &mut Vec<Diagnostic>) -> Self
    where
        Self: Sized;

    /// Lowers the program to unoptimised IR. `optimization` is the level that will be applied next.
    fn lower(&self, optimization: Optimization, instrumenter: Instrumenter<'_>) -> ir::Program;

    /// The sites that a profile reports on. Lowering adds the counters.
    fn site_table(&self) -> SiteTable;

    /// Whether the program's result can depend on `--seed`.
    fn uses_seed(&self) -> bool {
        false
    }

    /// The [`confusables`] that are valid syntax in this language; `None` if every character is.
    fn valid_confusables(&self) -> Option<&'static [char]> {
        Some(&[])
    }
}

/// A front end's input.
pub(crate) struct Sources<'a> {
    /// Indexed by [`FileId`]. The front end appends each library that it loads.
    pub(crate) files: Vec<SourceFile>,
    pub(crate) loader: &'a mut dyn Loader,
    pub(crate) dialect: Dialect,
}

impl Sources<'_> {
    /// A file that is absent or stripped reads as empty.
    pub(crate) fn text(&self, id: FileId) -> &str {
        self.files.get(id.0 as usize).and_then(SourceFile::text).unwrap_or_default()
    }
}

/// Puts the diagnostics in their final form: errors first, each severity in source order, and with
/// hints for confusable characters.
pub(crate) fn finish_diagnostics(
    diagnostics: &mut [Diagnostic],
    program: &impl FrontEnd,
    files: &[SourceFile],
) {
    diagnostics.sort_by_key(|diagnostic| (diagnostic.severity, diagnostic.span()));
    if let Some(valid) = program.valid_confusables() {
        confusables::add_hints(diagnostics, files, valid);
    }
}

pub(crate) fn has_error(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
}
