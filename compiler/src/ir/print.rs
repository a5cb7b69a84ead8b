//! Prints the IR as text, in the syntax that `parse` describes.

use std::fmt;

use auph_vm::bytecode::{FunctionId, SourceNotes};
use auph_vm::source::SourceFile;

use super::function::Function;
use super::program::Program;
use super::ssa::{Phi, SsaProgram};

/// Displays a program with comments that quote its source. A program's own `Display` has none.
pub struct Printed<'a, P>(pub &'a P, pub &'a [SourceFile]);

impl fmt::Display for Printed<'_, Program> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut notes = SourceNotes::new(self.1);
        for (id, function) in (0..).map(FunctionId).zip(&self.0.functions) {
            write_function(f, &mut notes, id, function, &[])?;
        }
        self.0.pools.fmt(f)
    }
}

impl fmt::Display for Printed<'_, SsaProgram> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut notes = SourceNotes::new(self.1);
        for (id, ssa) in (0..).map(FunctionId).zip(&self.0.functions) {
            write_function(f, &mut notes, id, &ssa.function, &ssa.phis)?;
        }
        self.0.pools.fmt(f)
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printed(self, &[]).fmt(f)
    }
}

impl fmt::Display for SsaProgram {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printed(self, &[]).fmt(f)
    }
}

fn write_function(
    f: &mut fmt::Formatter<'_>,
    notes: &mut SourceNotes<'_>,
    id: FunctionId,
    function: &Function,
    phis: &[Vec<Phi>],
) -> fmt::Result {
    notes.heading(f, id, &function.name, &function.registers)?;
    for (id, block) in function.block_ids().zip(&function.blocks) {
        writeln!(f, "  {id}:")?;
        for phi in phis.get(id.index()).into_iter().flatten() {
            writeln!(f, "    {phi}")?;
        }
        for statement in &block.statements {
            notes.line(f, &format!("    {}", statement.op), statement.origin.span)?;
        }
        notes.line(f, &format!("    {}", block.terminator), block.origin.span)?;
    }
    Ok(())
}
