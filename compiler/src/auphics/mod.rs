//! The front end for Auphics.
//!
//! Each file is lexed, parsed one statement at a time, and checked, which yields stack code.
//! `check` does this for the main file and for every library that it reaches, and `lower` makes the
//! IR.

mod ast;
mod check;
mod diagnostics;
mod hir;
mod ide;
mod lexer;
mod libraries;
mod lower;
mod names;
mod parser;
mod suggestions;
mod syntax_error;
mod text_bit;

use std::sync::Arc;

use auph_vm::diagnostic::Diagnostic;
use auph_vm::profile::{Site, SiteTable};

pub(crate) use self::hir::Program;
pub(crate) use self::ide::AuphicsAssistant;
use crate::front_end::instrumentation::Instrumenter;
use crate::front_end::{FrontEnd, Sources};
use crate::{Optimization, ir};

impl FrontEnd for Program {
    fn check(sources: &mut Sources<'_>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        check::check(sources, diagnostics)
    }

    fn lower(&self, _: Optimization, instrumenter: Instrumenter<'_>) -> ir::Program {
        lower::lower(self, instrumenter)
    }

    fn site_table(&self) -> SiteTable {
        let sites = self.scripts.iter().flat_map(|script| {
            let function: Arc<str> = script.name.as_str().into();
            script.statements().map(move |(_, span)| Site {
                span,
                function: function.clone(),
                arrow: None,
            })
        });
        SiteTable { sites: sites.collect(), ..SiteTable::default() }
    }
}
