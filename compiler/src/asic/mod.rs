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

use auph_vm::bytecode::Language;
use auph_vm::profile::{Site, SiteTable};
use auph_vm::source::{FileId, SourceFile};

use self::lower::Echo;
use self::review::Scope;
pub use self::session::{Entry, Lack, Session};
use self::steps::Program;
use crate::checked::{Analysis, Lower};
use crate::ledger::Ledger;
use crate::{Optimization, ir, opt};

pub fn analyse(file: SourceFile) -> Analysis {
    let mut program = Program::default();
    let findings = outline::read(&mut program, file.text().unwrap_or_default(), FileId(0));
    let diagnostics = review::review(&mut program, findings, Scope::WholeFile);
    Analysis::new(program, vec![file], diagnostics)
}

impl Lower for Program {
    fn language(&self) -> Language {
        Language::Asic
    }

    fn lower(&self, optimization: Optimization, ledger: Ledger<'_>) -> ir::Program {
        let mut program = lower::lower(self, Echo::Off, ledger);
        program.drop_unused_pools();
        match optimization {
            Optimization::None => program,
            Optimization::Full => opt::values::optimize(program),
        }
    }

    fn legend(&self) -> SiteTable {
        let sites = self.bodies().flat_map(|(name, body)| {
            let function: Arc<str> = self.name_of(name).into();
            let commands = body.commands.iter().filter(|(command, _)| command.is_site());
            commands.map(move |&(_, span)| Site { span, function: function.clone(), arrow: None })
        });
        SiteTable { sites: sites.collect(), ..SiteTable::default() }
    }
}
