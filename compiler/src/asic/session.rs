//! A program that is given a piece at a time.

use auph_vm::bytecode::Module;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::language::Language;
use auph_vm::source::{FileId, SourceFile};

use super::lower::{Echo, lower};
use super::review::{Scope, review};
use super::{Program, outline};
use crate::codegen::generate;
use crate::front_end::instrumentation::Instrumenter;
use crate::front_end::{finish_diagnostics, has_error};

/// Each entry becomes a module of its own, with the same globals as those before it. Nothing is
/// optimised, so a variable is in its global as soon as it is assigned, however the run ends.
#[derive(Default)]
pub struct Session {
    program: Program,
    /// One for each entry that was taken.
    files: Vec<SourceFile>,
}

pub struct Entry {
    /// There is one exactly if no diagnostic is an error. Bare expressions in it are printed.
    pub module: Option<Module>,
    pub files: Vec<SourceFile>,
    pub diagnostics: Vec<Diagnostic>,
}

/// Why more lines must follow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Lack {
    /// The text ends inside an if.
    Closer,
    /// It ends with the head of a definition.
    Body,
}

impl Session {
    pub fn lack_in(text: &str) -> Option<Lack> {
        outline::read(&mut Program::default(), text, FileId(0)).lack
    }

    /// An entry that is refused leaves no trace.
    pub fn enter(&mut self, text: &str) -> Entry {
        let (mut program, mut files) = (self.program.clone(), self.files.clone());
        let findings = outline::read(&mut program, text, FileId(files.len() as u32));
        files.push(SourceFile::new(format!("entry {}", files.len() + 1), text));
        let mut diagnostics = review(&mut program, findings, Scope::WhatCanRun);
        finish_diagnostics(&mut diagnostics, &program, &files);
        if has_error(&diagnostics) {
            return Entry { module: None, files, diagnostics };
        }
        let code = generate(lower(&program, Echo::On, Instrumenter::disabled()));
        let module = Some(Module::new(Language::Asic, code, files.clone()));
        *self = Self { program, files: files.clone() };
        Entry { module, files, diagnostics }
    }
}
