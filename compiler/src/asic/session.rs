//! Incremental compilation for the REPL.

use auph_vm::bytecode::Module;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::language::Language;
use auph_vm::source::{FileId, SourceFile};

use super::check::{self, Incomplete, Scope};
use super::hir::Program;
use super::lower::{Echo, lower};
use crate::codegen::generate;
use crate::front_end::instrumentation::Instrumenter;
use crate::front_end::{finish_diagnostics, has_error};

/// Compiles each entry to a module of its own, whose globals extend those of earlier entries.
/// Nothing is optimised, so an assignment reaches its global at once, even if the run then fails.
#[derive(Default)]
pub struct Session {
    program: Program,
    /// One for each accepted entry.
    files: Vec<SourceFile>,
}

pub struct Entry {
    /// The session with this entry in it, unless that has errors.
    pub session: Option<Session>,
    /// `None` if and only if some diagnostic is an error. The module prints the values of bare
    /// expressions.
    pub module: Option<Module>,
    pub files: Vec<SourceFile>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Session {
    /// Why `text` needs more lines before it can be entered, if it does.
    pub fn incomplete(text: &str) -> Option<Incomplete> {
        check::incomplete(text)
    }

    /// Compiles an entry.
    pub fn enter(&self, text: &str) -> Entry {
        let (mut program, mut files) = (self.program.clone(), self.files.clone());
        let file = FileId(files.len() as u32);
        files.push(SourceFile::new(format!("entry {}", files.len() + 1), text));
        let mut diagnostics = check::check(&mut program, text, file, Scope::Reachable);
        finish_diagnostics(&mut diagnostics, &program, &files);
        if has_error(&diagnostics) {
            return Entry { session: None, module: None, files, diagnostics };
        }
        let code = generate(lower(&program, Echo::On, Instrumenter::disabled()));
        let module = Some(Module::new(Language::Asic, code, files.clone()));
        Entry { session: Some(Self { program, files: files.clone() }), module, files, diagnostics }
    }
}
