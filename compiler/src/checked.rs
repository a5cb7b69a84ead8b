//! What every front end gives, and the way from there to bytecode.

use auph_vm::bytecode::{Language, Module, Verified, verify};
use auph_vm::diagnostic::{Diagnostic, Severity};
use auph_vm::profile::SiteTable;
use auph_vm::source::SourceFile;

use crate::ledger::Ledger;
use crate::{Optimization, generate, ir, look_alikes};

/// A program of one language that has no errors.
pub(crate) trait Lower: Send {
    fn language(&self) -> Language;

    fn lower(&self, optimization: Optimization, ledger: Ledger<'_>) -> ir::Program;

    /// The sites of a profile.
    fn legend(&self) -> SiteTable;

    fn uses_seed(&self) -> bool {
        false
    }
}

pub struct Analysis {
    /// There is one exactly if no diagnostic is an error.
    pub program: Option<Checked>,
    /// The files that the spans in the diagnostics and the program refer to.
    pub files: Vec<SourceFile>,
    /// Errors first, and each kind in the order of the source.
    pub diagnostics: Vec<Diagnostic>,
}

impl Analysis {
    pub(crate) fn new(
        program: impl Lower + 'static,
        files: Vec<SourceFile>,
        mut diagnostics: Vec<Diagnostic>,
    ) -> Self {
        diagnostics.sort_by_key(|diagnostic| (diagnostic.severity, diagnostic.span()));
        look_alikes::point_out(&mut diagnostics, &files, program.language());
        let program = (!has_error(&diagnostics)).then(|| Checked(Box::new(program)));
        Self { program, files, diagnostics }
    }
}

/// For a module that this compiler has made. It panics if the compiler has a bug.
pub fn verified(module: Module) -> Verified {
    verify(module).expect("the compiler makes valid code")
}

pub(crate) fn has_error(diagnostics: &[Diagnostic]) -> bool {
    diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error)
}

/// A program in any language that has passed its checks.
pub struct Checked(Box<dyn Lower>);

impl Checked {
    pub fn to_ir(&self, optimization: Optimization) -> ir::Program {
        self.0.lower(optimization, Ledger::default())
    }

    /// The module with just the code that a run needs.
    pub fn to_module(&self, files: Vec<SourceFile>, optimization: Optimization) -> Module {
        self.module(self.to_ir(optimization), files)
    }

    /// The module with all the code that any later use of a file may need.
    pub fn to_whole_module(&self, files: Vec<SourceFile>, optimization: Optimization) -> Module {
        let has_battle = self.0.language() == Language::Upl;
        let general_code = (has_battle && optimization == Optimization::Full)
            .then(|| generate(self.to_ir(Optimization::None)));
        Module { general_code, ..self.to_module(files, optimization) }
    }

    /// The module for a profile, and what its tallies stand for.
    pub fn to_profiled(
        &self,
        files: Vec<SourceFile>,
        optimization: Optimization,
    ) -> (Module, SiteTable) {
        let mut legend = self.0.legend();
        let program = self.0.lower(optimization, Ledger::new(Some(&mut legend)));
        (self.module(program, files), legend)
    }

    fn module(&self, program: ir::Program, files: Vec<SourceFile>) -> Module {
        Module {
            uses_seed: self.0.uses_seed(),
            ..Module::new(self.0.language(), generate(program), files)
        }
    }
}
