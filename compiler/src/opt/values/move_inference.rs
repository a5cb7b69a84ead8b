//! Turns the last `get` of a global that holds part of a tree into a `take`, which moves the value.
//!
//! Branches then keep a single owner and can be updated in place, and no stale global keeps a tree
//! alive.

use auph_vm::bytecode::Op;

use super::global_liveness::retain_with_live_globals;
use crate::ir::SsaProgram;

pub(super) fn infer(program: &mut SsaProgram) {
    let types = program.pools.globals.clone();
    retain_with_live_globals(program, |op, live| {
        if let Op::Get { to, global } = *op
            && types[global.index()].is_tree()
            && !live.contains(global.index())
        {
            *op = Op::Take { to, global };
        }
        true
    });
}
