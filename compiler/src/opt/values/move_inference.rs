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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    #[test]
    fn moves_out_of_a_global_at_its_last_read() {
        assert_rewrites(
            infer,
            "f0: main, r0-r1 branches
             b0:
               get r0, g0
               get r1, g0
               return
             g0: branches",
            "f0: main, r0-r1 branches
             b0:
               get r0, g0
               take r1, g0
               return
             g0: branches",
        );
    }

    #[test]
    fn leaves_a_global_that_the_next_iteration_reads() {
        assert_unchanged(
            infer,
            "f0: main, r0 branches
             b0:
               goto b1
             b1:
               get r0, g0
               goto b1
             g0: branches",
        );
    }

    #[test]
    fn leaves_a_global_that_is_not_part_of_a_tree() {
        assert_unchanged(
            infer,
            "f0: main, r0 int
             b0:
               get r0, g0
               return
             g0: int",
        );
    }
}
