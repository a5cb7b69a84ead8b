//! The compiler's entry points: source to a checked program, and from there to a module.

use auph_vm::bytecode::{Code, Module, Verified, verify};
use auph_vm::debug::DebugInfo;
use auph_vm::debuggee::Debuggable;
use auph_vm::diagnostic::Diagnostic;
use auph_vm::dialect::Dialect;
use auph_vm::language::{DataModel, Language};
use auph_vm::profile::SiteTable;
use auph_vm::source::SourceFile;

use crate::codegen::{generate, generate_for_debugger};
use crate::front_end::instrumentation::Instrumenter;
use crate::front_end::loader::{EmbeddedLibraries, Loader};
use crate::front_end::{FrontEnd, Sources, finish_diagnostics, has_error};
use crate::opt::{Pass, PassManager, Snapshot};
use crate::{Optimization, asic, auphics, brainfuck, ir, opt, upl};

/// Parses and checks a program. `files` are its own source files, as many as the language's
/// [layout](auph_vm::language::SourceLayout) has; libraries come from `loader`.
pub fn analyse(language: Language, files: Vec<SourceFile>, loader: &mut dyn Loader) -> Analysis {
    analyse_dialect(language, Dialect::default(), files, loader)
}

/// As [`analyse`]. A language that has no dialects ignores `dialect`.
pub fn analyse_dialect(
    language: Language,
    dialect: Dialect,
    files: Vec<SourceFile>,
    loader: &mut dyn Loader,
) -> Analysis {
    // Every front end is registered here, and nowhere else.
    let run_front_end = match language {
        Language::Asic => Analysis::new::<asic::Program>,
        Language::Auphics => Analysis::new::<auphics::Program>,
        Language::Brainfuck => Analysis::new::<brainfuck::Program>,
        Language::Upl => Analysis::new::<upl::Program>,
    };
    let dialect = if language.info().has_dialects { dialect } else { Dialect::default() };
    run_front_end(language, Sources { files, loader, dialect })
}

/// Parses and checks the source that is embedded in a module.
pub fn analyse_embedded(module: &Module) -> Analysis {
    let count = module.language.info().layout.file_count().min(module.files.len());
    let (files, libraries) = module.files.split_at(count);
    analyse_dialect(
        module.language,
        module.dialect,
        files.to_vec(),
        &mut EmbeddedLibraries(libraries),
    )
}

/// Verifies a module that this compiler generated. Failure is a compiler bug, so it panics.
pub fn verified(module: Module) -> Verified {
    verify(module).expect("the compiler makes valid code")
}

/// The result of parsing and checking.
pub struct Analysis {
    /// `None` if and only if some diagnostic is an error.
    pub program: Option<Checked>,
    /// The files that spans in the diagnostics and the program refer to, libraries included.
    pub files: Vec<SourceFile>,
    /// Errors first, and each severity in source order.
    pub diagnostics: Vec<Diagnostic>,
}

impl Analysis {
    fn new<F: FrontEnd + 'static>(language: Language, mut sources: Sources<'_>) -> Self {
        let mut diagnostics = Vec::new();
        let hir = F::check(&mut sources, &mut diagnostics);
        finish_diagnostics(&mut diagnostics, &hir, &sources.files);
        let program = (!has_error(&diagnostics)).then(|| Checked {
            language,
            dialect: sources.dialect,
            hir: Box::new(hir),
        });
        Self { program, files: sources.files, diagnostics }
    }
}

/// A program, in any language, that has no errors.
pub struct Checked {
    language: Language,
    dialect: Dialect,
    hir: Box<dyn FrontEnd>,
}

impl Checked {
    pub fn to_ir(&self, optimization: Optimization) -> ir::Program {
        self.lower_and_optimize(optimization, Instrumenter::disabled(), &mut PassManager::default())
    }

    /// The IR after the last run of `pass`; `None` if the pass does not run for this program.
    pub fn to_ir_after(&self, optimization: Optimization, pass: Pass) -> Option<Snapshot> {
        let mut passes = PassManager::watching(pass);
        self.lower_and_optimize(optimization, Instrumenter::disabled(), &mut passes);
        passes.into_snapshot()
    }

    /// A module with only the code that a run needs.
    pub fn to_module(&self, files: Vec<SourceFile>, optimization: Optimization) -> Module {
        self.generate_module(self.to_ir(optimization), files)
    }

    pub fn language(&self) -> Language {
        self.language
    }

    /// A module that is quick to make: lowered as for optimising, but with few passes run or none.
    pub fn to_baseline_module(&self, files: Vec<SourceFile>) -> Module {
        self.baseline_module(files, Instrumenter::disabled())
    }

    /// Likewise for [`Self::to_profiled`]. The table is the same as for the optimised module.
    pub fn to_profiled_baseline(&self, files: Vec<SourceFile>) -> (Module, SiteTable) {
        let mut sites = self.hir.site_table();
        (self.baseline_module(files, Instrumenter::for_profiler(&mut sites)), sites)
    }

    fn baseline_module(&self, files: Vec<SourceFile>, instrumenter: Instrumenter<'_>) -> Module {
        let mut program = self.hir.lower(Optimization::Full, instrumenter);
        if self.language.info().data_model == DataModel::Tape {
            program = opt::tape::optimize_quickly(program, &mut PassManager::default());
        }
        self.generate_module(program, files)
    }

    /// A module for saving. It also has the unoptimised code that a battle needs.
    pub fn to_whole_module(&self, files: Vec<SourceFile>, optimization: Optimization) -> Module {
        let general_code = (self.language.info().has_arrows && optimization == Optimization::Full)
            .then(|| generate(self.to_ir(Optimization::None)));
        Module { general_code, ..self.to_module(files, optimization) }
    }

    /// A module that is instrumented for profiling, and the table that maps its counters to source.
    pub fn to_profiled(
        &self,
        files: Vec<SourceFile>,
        optimization: Optimization,
    ) -> (Module, SiteTable) {
        let mut sites = self.hir.site_table();
        let instrumenter = Instrumenter::for_profiler(&mut sites);
        let program =
            self.lower_and_optimize(optimization, instrumenter, &mut PassManager::default());
        (self.generate_module(program, files), sites)
    }

    /// A module that can stop at every site. It is not optimised, but UPL launches its arrows only
    /// if a dash could tell.
    pub fn to_debuggable(&self, files: Vec<SourceFile>) -> Debuggable {
        let mut info = DebugInfo::default();
        let program = self.hir.lower(Optimization::Full, Instrumenter::for_debugger(&mut info));
        let code = generate_for_debugger(program, &mut info);
        Debuggable::new(self.module_of(code, files), info)
    }

    fn lower_and_optimize(
        &self,
        optimization: Optimization,
        instrumenter: Instrumenter<'_>,
        passes: &mut PassManager,
    ) -> ir::Program {
        let program = self.hir.lower(optimization, instrumenter);
        match (optimization, self.language.info().data_model) {
            (Optimization::None, _) => program,
            (Optimization::Full, DataModel::Tape) => opt::tape::optimize(program, passes),
            (Optimization::Full, DataModel::Trees | DataModel::Adic) => {
                opt::values::optimize(program, passes)
            }
        }
    }

    fn generate_module(&self, program: ir::Program, files: Vec<SourceFile>) -> Module {
        self.module_of(generate(program), files)
    }

    fn module_of(&self, code: Code, files: Vec<SourceFile>) -> Module {
        let module = Module::new(self.language, code, files);
        Module { dialect: self.dialect, uses_seed: self.hir.uses_seed(), ..module }
    }
}
