//! Removes each `put` whose value is read only to be stored again, and never used.
//!
//! A recursive function's unused result makes such a cycle on its way into the next call. Plain
//! dead store elimination keeps it, because every `put` in it has a reader. This pass is
//! optimistic: it takes each `put` to be dead until a needed value is shown to depend on it.

use std::mem;

use auph_vm::bytecode::{FunctionId, Op};

use super::global_liveness::GlobalLiveness;
use super::{dead_code_elimination, dead_store_elimination};
use crate::ir::{SsaFunction, SsaProgram};

/// Each round follows needed values back through one more global.
const MAX_ROUNDS: usize = 8;

pub(super) fn eliminate(program: &mut SsaProgram) {
    let Some(live_puts) = find_live_puts(program) else {
        program.functions.iter_mut().for_each(dead_code_elimination::eliminate);
        return dead_store_elimination::eliminate(program);
    };
    for (ssa, is_live) in program.functions.iter_mut().zip(live_puts) {
        let mut is_live = is_live.into_iter();
        for block in &mut ssa.function.blocks {
            block.statements.retain(|it| !is_put(it.op) || is_live.next() == Some(true));
        }
    }
}

/// For each `put` of each function, in block order, whether it is live. `None` if there are no
/// globals, or no fixed point is reached in time.
fn find_live_puts(program: &SsaProgram) -> Option<Vec<Vec<bool>>> {
    if program.pools.globals.is_empty() {
        return None;
    }
    let functions = &program.functions;
    let all_dead =
        |ssa: &SsaFunction| vec![false; ssa.function.ops().filter(|&op| is_put(op)).count()];
    let mut live_puts: Vec<_> = functions.iter().map(all_dead).collect();
    for _ in 0..MAX_ROUNDS {
        let needed = |(ssa, is_live): (&SsaFunction, &Vec<bool>)| {
            let mut is_live = is_live.iter().copied();
            let next = || is_live.next().expect("there is one for each put");
            dead_code_elimination::needed_registers(ssa, next)
        };
        let needed = functions.iter().zip(&live_puts).map(needed).collect();
        let liveness = GlobalLiveness::of(program, Some(needed));
        let ids = (0..).map(FunctionId);
        let updated = ids.zip(functions).map(|(id, ssa)| liveness.live_puts(id, ssa)).collect();
        if mem::replace(&mut live_puts, updated) == live_puts {
            return Some(live_puts);
        }
    }
    None
}

fn is_put(op: Op) -> bool {
    matches!(op, Op::Put { .. })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    #[test]
    fn removes_a_store_that_only_feeds_itself() {
        assert_rewrites(
            eliminate,
            "f0: main
             b0:
               call f1
               return
             f1: count, r0-r1 int
             b0:
               get r0, g0
               linear r1, r0, 1, 1
               put g0, r1
               call f1
               return
             g0: int",
            "f0: main
             b0:
               call f1
               return
             f1: count, r0-r1 int
             b0:
               get r0, g0
               linear r1, r0, 1, 1
               call f1
               return
             g0: int",
        );
    }

    #[test]
    fn keeps_the_cycle_if_its_value_is_used() {
        assert_unchanged(
            eliminate,
            "f0: main
             b0:
               call f1
               return
             f1: count, r0-r1 int
             b0:
               get r0, g0
               linear r1, r0, 1, 1
               put g0, r1
               write_line r0
               call f1
               return
             g0: int",
        );
    }

    #[test]
    fn keeps_a_chain_of_stores_that_ends_in_a_use() {
        assert_unchanged(
            eliminate,
            "f0: main, r0-r2 int
             b0:
               read_integer r0
               put g0, r0
               get r1, g0
               put g1, r1
               get r2, g1
               write_line r2
               return
             g0: int
             g1: int",
        );
    }
}
