//! The front end for UPL, the Undyne Programming Language.

mod check;
mod lower;
mod mistake;
mod parser;
mod syntax;

use std::sync::Arc;

use auph_vm::bytecode::Language;
use auph_vm::profile::{Site, SiteTable};
use auph_vm::source::{FileId, SourceFile};

use self::check::Program;

use self::syntax::{Call, Operation};
use crate::checked::{Analysis, Lower};
use crate::ledger::Ledger;
use crate::{Optimization, ir, opt};

// Where the two source files are in a module's list.
const HEAD: FileId = FileId(0);
const QUIVER: FileId = FileId(1);

/// The list of files that the spans in a program's diagnostics and code refer to.
pub fn source_files(head: String, quiver: String) -> Vec<SourceFile> {
    vec![SourceFile::new("Head", head), SourceFile::new("Quiver", quiver)]
}

/// Parses and checks [`source_files`].
pub fn analyse(files: Vec<SourceFile>) -> Analysis {
    let mut diagnostics = Vec::new();
    let [head, quiver] = [HEAD, QUIVER].map(|id| {
        let text = files.get(id.0 as usize).and_then(SourceFile::text).unwrap_or_default();
        parser::parse(text, id, &mut diagnostics)
    });
    let program = check::check(head, quiver, &mut diagnostics);
    Analysis::new(program, files, diagnostics)
}

impl Lower for Program {
    fn language(&self) -> Language {
        Language::Upl
    }

    fn uses_seed(&self) -> bool {
        self.has_random_outcome()
    }

    /// Without optimisation, every call is a launch that the arrow dispatcher sees.
    fn lower(&self, optimization: Optimization, ledger: Ledger<'_>) -> ir::Program {
        match optimization {
            Optimization::None => lower::lower(self, lower::Launches::Dispatched, ledger),
            Optimization::Full if self.has_dashes() => {
                opt::tape::optimize(lower::lower(self, lower::Launches::Dispatched, ledger))
            }
            Optimization::Full => {
                opt::tape::optimize(lower::lower(self, lower::Launches::Skipped, ledger))
            }
        }
    }

    fn legend(&self) -> SiteTable {
        let mut legend = SiteTable::default();
        let mut add_sites = |function: Arc<str>, calls: &[Call]| {
            let site = |call: &Call| Site {
                span: call.span,
                function: function.clone(),
                arrow: Some(call.arrow),
            };
            legend.sites.extend(calls.iter().map(site));
        };
        add_sites(lower::function_name(None).into(), &self.quiver);
        for definition in self.definitions() {
            if let Some(Operation::Loop { body, .. }) = &definition.operation {
                add_sites(lower::function_name(Some(definition.id)).into(), body);
            }
        }
        SiteTable { arrows: self.definitions().map(|definition| definition.id).collect(), ..legend }
    }
}
