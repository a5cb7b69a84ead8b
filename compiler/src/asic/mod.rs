//! The front end for Asic.
//!
//! `lines` takes the white space out of each line, and `outline` says what kind of line it is and
//! which body it belongs to. Its parts go through the lexer and the parser, and `check` turns them
//! into steps. `shapes` then finds where lists can be, `tails` which calls need no frame, and
//! `lower` makes the IR.

mod check;
mod hints;
mod lexer;
mod lines;
mod lower;
mod mistake;
mod outline;
mod parser;
mod review;
mod session;
mod shapes;
mod steps;
mod syntax;
mod tails;

use std::sync::Arc;

use auph_vm::diagnostic::Diagnostic;
use auph_vm::profile::{Site, SiteTable};
use auph_vm::source::FileId;

use self::lower::Echo;
use self::review::Scope;
pub use self::session::{Entry, Lack, Session};
pub(crate) use self::steps::Program;
use crate::front_end::instrumentation::Instrumenter;
use crate::front_end::{FrontEnd, Sources};
use crate::{Optimization, ir};

impl FrontEnd for Program {
    fn check(sources: &mut Sources<'_>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut program = Self::default();
        let findings = outline::read(&mut program, sources.text(FileId(0)), FileId(0));
        diagnostics.extend(review::review(&mut program, findings, Scope::WholeFile));
        program
    }

    fn valid_confusables(&self) -> &'static [char] {
        &['÷']
    }

    fn lower(&self, _: Optimization, instrumenter: Instrumenter<'_>) -> ir::Program {
        let mut program = lower::lower(self, Echo::Off, instrumenter);
        program.drop_unused_pools();
        program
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
