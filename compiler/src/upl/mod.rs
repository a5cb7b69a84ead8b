//! The front end for UPL, the Undyne Programming Language.

mod check;
mod lower;
mod mistake;
mod parser;
mod syntax;

use std::sync::Arc;

use auph_vm::diagnostic::Diagnostic;
use auph_vm::profile::{Site, SiteTable};
use auph_vm::source::{FileId, SourceFile};

pub(crate) use self::check::Program;

use self::syntax::{Call, Operation};
use crate::front_end::instrumentation::Instrumenter;
use crate::front_end::{FrontEnd, Sources};
use crate::{Optimization, ir};

// Where the two source files are in a module's list.
const HEAD: FileId = FileId(0);
const QUIVER: FileId = FileId(1);

/// The list of files that the spans in a program's diagnostics and code refer to.
pub fn source_files(head: String, quiver: String) -> Vec<SourceFile> {
    vec![SourceFile::new("Head", head), SourceFile::new("Quiver", quiver)]
}

impl FrontEnd for Program {
    fn check(sources: &mut Sources<'_>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let [head, quiver] =
            [HEAD, QUIVER].map(|id| parser::parse(sources.text(id), id, diagnostics));
        check::check(head, quiver, diagnostics)
    }

    fn uses_seed(&self) -> bool {
        self.has_random_outcome()
    }

    /// Without optimisation, every call is a launch that the arrow dispatcher sees.
    fn lower(&self, optimization: Optimization, instrumenter: Instrumenter<'_>) -> ir::Program {
        let launches = match optimization == Optimization::None || self.has_dashes() {
            true => lower::Launches::Dispatched,
            false => lower::Launches::Skipped,
        };
        lower::lower(self, launches, instrumenter)
    }

    fn site_table(&self) -> SiteTable {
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
