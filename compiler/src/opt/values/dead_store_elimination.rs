//! Dead store elimination: removes each `put` whose value no `get` can read, across calls.

use auph_vm::bytecode::Op;

use super::global_liveness::retain_with_live_globals;
use crate::ir::SsaProgram;

pub(super) fn eliminate(program: &mut SsaProgram) {
    retain_with_live_globals(program, |op, live| match *op {
        Op::Put { global, .. } => live.contains(global.index()),
        _ => true,
    });
}
