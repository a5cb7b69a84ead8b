//! The front end for Auphics.
//!
//! Each file is cut into tokens, parsed a statement at a time, and checked to a flat list of
//! steps. `link` does that for every library that can be reached, and `lower` makes the IR.

mod check;
mod hints;
mod lexer;
mod link;
mod lower;
mod mistake;
mod parser;
mod steps;
mod syntax;
mod text_bit;

use std::sync::Arc;

use auph_vm::diagnostic::Diagnostic;
use auph_vm::profile::{Site, SiteTable};

pub(crate) use self::steps::Program;
use crate::front_end::instrumentation::Instrumenter;
use crate::front_end::{FrontEnd, Sources};
use crate::{Optimization, ir};

impl FrontEnd for Program {
    fn check(sources: &mut Sources<'_>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        link::check_program(sources, diagnostics)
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
