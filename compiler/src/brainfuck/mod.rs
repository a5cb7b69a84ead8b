//! The front end for Brainfuck.
//!
//! A program is a flat list of commands, so nothing here recurses on its nesting.

mod ast;
mod ide;
mod lower;
mod parser;

use std::sync::Arc;

use auph_vm::diagnostic::Diagnostic;
use auph_vm::dialect::Dialect;
use auph_vm::profile::{Site, SiteTable};
use auph_vm::source::FileId;

use self::ast::{Command, Run};
pub(crate) use self::ide::BrainfuckAssistant;
use crate::front_end::instrumentation::Instrumenter;
use crate::front_end::{FrontEnd, Sources};
use crate::{Optimization, ir};

/// Pairing the brackets is the only check, so the parsed program is the checked one.
pub(crate) struct Program {
    runs: Vec<Run>,
    dialect: Dialect,
}

impl FrontEnd for Program {
    fn check(sources: &mut Sources<'_>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let runs = parser::parse(sources.text(FileId(0)), diagnostics);
        Self { runs, dialect: sources.dialect }
    }

    fn lower(&self, _: Optimization, instrumenter: Instrumenter<'_>) -> ir::Program {
        lower::lower(&self.runs, self.dialect, instrumenter)
    }

    fn site_table(&self) -> SiteTable {
        let function: Arc<str> = lower::FUNCTION_NAME.into();
        let site = |run: &Run| Site { span: run.span(), function: function.clone(), arrow: None };
        let sites = self.runs.iter().filter(|run| run.command != Command::Close).map(site);
        SiteTable { sites: sites.collect(), ..SiteTable::default() }
    }

    fn valid_confusables(&self) -> Option<&'static [char]> {
        None
    }
}
