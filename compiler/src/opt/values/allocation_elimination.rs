//! Removes the allocations that nothing uses, which value numbering leaves once it has forwarded a
//! tuple's or a pair's fields to their readers.
//!
//! Dead code elimination leaves them, because they can reach the memory limit. But an object with
//! no use at all is garbage at once. One that feeds a cycle of phis may build up, and stays.

use auph_vm::bytecode::Op;
use auph_vm::tree::Levels;

use crate::ir::SsaFunction;

pub(super) fn eliminate(ssa: &mut SsaFunction) {
    let (levels, mut uses) = (known_levels(ssa), ssa.use_counts());
    for &id in ssa.dominators.preorder.iter().rev() {
        let statements = &mut ssa.function[id].statements;
        statements.reverse();
        statements.retain(|statement| {
            let is_dead = match statement.op {
                Op::Adopt { to, .. } => uses[to.index()] == 0,
                Op::UpdateAt { to, tree, node, .. } => {
                    uses[to.index()] == 0 && levels[tree.index()].reach(node)
                }
                _ => false,
            };
            statement.reads(|register| uses[register.index()] -= u32::from(is_dead));
            !is_dead
        });
        statements.reverse();
    }
}

/// For each register of branches, how deep they are sure to go.
fn known_levels(ssa: &SsaFunction) -> Vec<Levels> {
    let mut known = vec![Levels::NONE; ssa.function.registers.len()];
    for statement in ssa.dominators.preorder.iter().flat_map(|&id| &ssa.function[id].statements) {
        match statement.op {
            Op::Blank { to, levels } => known[to.index()] = levels,
            Op::UpdateAt { to, tree, .. } => known[to.index()] = known[tree.index()],
            _ => {}
        }
    }
    known
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_ssa_function};

    #[test]
    fn removes_a_tree_that_only_an_unused_parent_holds() {
        assert_rewrites(
            each_ssa_function(eliminate),
            "f0: main, r0 int, r1-r2 branches, r3-r4 parents
             b0:
               read_integer r0
               blank r1, 1 level
               clear r3
               update_at r2, r1, <2<, r0
               adopt r4, r3, first, r0, r2, r3
               return",
            "f0: main, r0 int, r1-r2 branches, r3-r4 parents
             b0:
               read_integer r0
               blank r1, 1 level
               clear r3
               return",
        );
    }

    #[test]
    fn leaves_an_update_that_fails() {
        assert_unchanged(
            each_ssa_function(eliminate),
            "f0: main, r0 int, r1-r2 branches
             b0:
               read_integer r0
               blank r1, 1 level
               update_at r2, r1, <21<, r0
               return",
        );
    }

    #[test]
    fn leaves_a_chain_that_grows_for_ever() {
        assert_unchanged(
            each_ssa_function(eliminate),
            "f0: main, r0 int, r1 branches, r2-r4 parents
             b0:
               read_integer r0
               clear r1
               clear r2
               goto b1
             b1:
               phi r3, b0: r2, b1: r4
               adopt r4, r2, first, r0, r1, r3
               goto b1",
        );
    }
}
