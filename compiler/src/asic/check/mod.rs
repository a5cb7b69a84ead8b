//! Parses source text and checks it, producing the HIR.

mod expressions;
mod inference;
mod structure;
mod whole_program;

use auph_vm::diagnostic::Diagnostic;
use auph_vm::source::FileId;

pub use self::structure::Incomplete;
pub(super) use self::whole_program::Scope;
use crate::asic::hir::Program;

/// Makes `text` the program's main body, and adds its definitions to the program.
pub(super) fn check(
    program: &mut Program,
    text: &str,
    file: FileId,
    scope: Scope,
) -> Vec<Diagnostic> {
    let report = structure::read(program, text, file);
    inference::infer(program);
    whole_program::check(program, text, report, scope)
}

/// Why `text` needs more lines, if it does.
pub(super) fn incomplete(text: &str) -> Option<Incomplete> {
    structure::read(&mut Program::default(), text, FileId(0)).incomplete
}
