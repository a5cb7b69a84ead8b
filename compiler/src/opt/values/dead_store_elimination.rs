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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    #[test]
    fn removes_a_store_that_is_overwritten_or_never_read() {
        assert_rewrites(
            eliminate,
            "f0: main, r0-r1 int
             b0:
               const r0, 1
               put g0, r0
               put g0, r0
               get r1, g0
               put g0, r1
               return
             g0: int",
            "f0: main, r0-r1 int
             b0:
               const r0, 1
               put g0, r0
               get r1, g0
               return
             g0: int",
        );
    }

    #[test]
    fn removes_a_store_that_the_callee_overwrites() {
        assert_rewrites(
            eliminate,
            "f0: main, r0-r1 int
             b0:
               const r0, 1
               put g0, r0
               call f1
               get r1, g0
               return
             f1: callee, r0 int
             b0:
               const r0, 2
               put g0, r0
               return
             g0: int",
            "f0: main, r0-r1 int
             b0:
               const r0, 1
               call f1
               get r1, g0
               return
             f1: callee, r0 int
             b0:
               const r0, 2
               put g0, r0
               return
             g0: int",
        );
    }

    #[test]
    fn keeps_a_store_that_a_callee_reads() {
        assert_unchanged(
            eliminate,
            "f0: main, r0 int
             b0:
               const r0, 1
               put g0, r0
               call f1
               return
             f1: callee, r0 int
             b0:
               get r0, g0
               return
             g0: int",
        );
    }

    #[test]
    fn keeps_a_store_that_the_next_iteration_reads() {
        assert_unchanged(
            eliminate,
            "f0: main, r0 int
             b0:
               goto b1
             b1:
               get r0, g0
               put g0, r0
               goto b1
             g0: int",
        );
    }
}
