//! The front end for UPL, the Undyne Programming Language.
//!
//! The parser reads characters directly, so there is no lexer.

mod ast;
mod check;
mod hir;
mod ide;
mod lexical;
mod lower;
mod parser;
mod suggestions;
mod syntax_error;

use std::sync::Arc;

use auph_vm::diagnostic::Diagnostic;
use auph_vm::profile::{Site, SiteTable};
use auph_vm::source::{FileId, SourceFile};

pub(crate) use self::hir::Program;
pub(crate) use self::ide::UplAssistant;

use self::ast::{Call, Operation};
use self::suggestions::Texts;
use crate::front_end::instrumentation::Instrumenter;
use crate::front_end::{FrontEnd, Sources};
use crate::{Optimization, ir};

/// The file of definitions.
pub const HEAD: FileId = FileId(0);
/// The file of calls.
pub const QUIVER: FileId = FileId(1);

/// A program's source files, in the order that the front end expects.
pub fn source_files(head: String, quiver: String) -> Vec<SourceFile> {
    vec![SourceFile::new("Head", head), SourceFile::new("Quiver", quiver)]
}

impl FrontEnd for Program {
    fn check(sources: &mut Sources<'_>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let [head, quiver] =
            [HEAD, QUIVER].map(|id| parser::parse(sources.text(id), id, diagnostics));
        check::check(
            head,
            quiver,
            Texts::new(sources.text(HEAD), sources.text(QUIVER)),
            diagnostics,
        )
    }

    fn uses_seed(&self) -> bool {
        self.has_random_outcome()
    }

    /// Launches are observable only through dashes and in a battle, which runs unoptimised code.
    fn lower(&self, optimization: Optimization, instrumenter: Instrumenter<'_>) -> ir::Program {
        let launch_mode = match optimization == Optimization::None || self.has_dashes() {
            true => lower::LaunchMode::Dispatched,
            false => lower::LaunchMode::Elided,
        };
        lower::lower(self, launch_mode, instrumenter)
    }

    fn site_table(&self) -> SiteTable {
        let mut table = SiteTable::default();
        let mut add_sites = |function: Arc<str>, calls: &[Call]| {
            let site = |call: &Call| Site {
                span: call.span,
                function: function.clone(),
                arrow: Some(call.arrow),
            };
            table.sites.extend(calls.iter().map(site));
        };
        add_sites(lower::function_name(None).into(), &self.quiver);
        for definition in self.definitions() {
            if let Some(Operation::Loop { body, .. }) = &definition.operation {
                add_sites(lower::function_name(Some(definition.id)).into(), body);
            }
        }
        SiteTable { arrows: self.definitions().map(|definition| definition.id).collect(), ..table }
    }
}
