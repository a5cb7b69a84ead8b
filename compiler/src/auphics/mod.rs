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

use auph_vm::bytecode::Language;
use auph_vm::profile::{Site, SiteTable};

use self::steps::Program;
pub use link::{Loader, NotLoaded, analyse};

use crate::checked::Lower;
use crate::ledger::Ledger;
use crate::{Optimization, ir, opt};

impl Lower for Program {
    fn language(&self) -> Language {
        Language::Auphics
    }

    fn lower(&self, optimization: Optimization, ledger: Ledger<'_>) -> ir::Program {
        match optimization {
            Optimization::None => lower::lower(self, ledger),
            Optimization::Full => opt::values::optimize(lower::lower(self, ledger)),
        }
    }

    fn legend(&self) -> SiteTable {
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
