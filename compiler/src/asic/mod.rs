//! The front end for Asic.
//!
//! Asic is line-oriented and ignores white space, so `lines` strips each line first. `check`
//! classifies the lines, runs the lexer and parser on their parts, resolves names, and infers where
//! lists can occur. `lower` makes the IR, and [`Session`] does all this incrementally for the REPL.

mod ast;
mod cardinality;
mod check;
mod diagnostics;
mod hir;
mod ide;
mod lexer;
mod line_kind;
mod lines;
mod lower;
mod parser;
mod session;
mod suggestions;
mod symbols;
mod syntax_error;

use std::sync::Arc;

use auph_vm::diagnostic::Diagnostic;
use auph_vm::profile::{Site, SiteTable};
use auph_vm::source::FileId;

pub use self::check::Incomplete;
use self::check::Scope;
pub(crate) use self::hir::Program;
pub(crate) use self::ide::AsicAssistant;
use self::lower::Echo;
pub use self::session::{Entry, Session};
use crate::front_end::instrumentation::Instrumenter;
use crate::front_end::{FrontEnd, Sources};
use crate::{Optimization, ir};

impl FrontEnd for Program {
    fn check(sources: &mut Sources<'_>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut program = Self::default();
        let file = FileId(0);
        diagnostics.extend(check::check(&mut program, sources.text(file), file, Scope::WholeFile));
        program
    }

    fn valid_confusables(&self) -> Option<&'static [char]> {
        Some(&['÷'])
    }

    fn lower(&self, _: Optimization, instrumenter: Instrumenter<'_>) -> ir::Program {
        lower::lower(self, Echo::Off, instrumenter)
    }

    fn site_table(&self) -> SiteTable {
        let sites = self.bodies().flat_map(|(name, body)| {
            let function: Arc<str> = self.name_of(name).into();
            let commands = body.commands.iter().filter(|(command, _)| command.is_site());
            commands.map(move |&(_, span)| Site { span, function: function.clone(), arrow: None })
        });
        SiteTable { sites: sites.collect(), ..SiteTable::default() }
    }
}
