//! Inserts the `share` instructions that make copy-on-write trees behave as values.
//!
//! An update modifies branches in place unless they are marked as shared. So a `share` must come
//! before any operation that consumes branches from a register that is still live after it.

use std::mem;

use auph_vm::bytecode::{Op, Register, Type};
use hashbrown::{HashMap, HashSet};

use crate::ir::{Function, LivenessBuilder, Statement};

pub(super) fn insert_shares(function: &mut Function) {
    if !function.registers.contains(&Type::Branches) {
        return;
    }
    let may_own = possible_owners(function);
    if !may_own.contains(&true) {
        return;
    }
    let mut liveness = LivenessBuilder::new(function);
    for id in function.block_ids() {
        function[id].accesses(|register, access| {
            if may_own[register.index()] {
                liveness.add_access(register, access, id);
            }
        });
    }
    let live_out = liveness.live_out(function);

    for (index, block) in function.blocks.iter_mut().enumerate() {
        // Liveness of the registers that the rest of the block accesses. For others `at_end`
        // decides, and without it, because the analysis ran out of budget, all are live.
        let mut is_live = HashMap::new();
        let at_end: Option<HashSet<_>> =
            live_out.as_ref().map(|live| live[index].iter().copied().collect());
        for statement in mem::take(&mut block.statements).into_iter().rev() {
            block.statements.push(statement);
            let owner = |register: Register| may_own[register.index()].then_some(register);
            is_live.extend(statement.written().and_then(owner).map(|tree| (tree, false)));
            statement.reads(|register| {
                let Some(tree) = owner(register) else { return };
                let is_live_out = || at_end.as_ref().is_none_or(|live| live.contains(&tree));
                let is_read_again = is_live.insert(tree, true).unwrap_or_else(is_live_out);
                if is_read_again && consumes_operands(statement.op) {
                    block.statements.push(Statement { op: Op::Share { tree }, ..statement });
                }
            });
        }
        block.statements.reverse();
    }
}

/// Whether an operation may modify the branches that it reads, or store them somewhere. That is
/// assumed of every operation not listed here.
fn consumes_operands(op: Op) -> bool {
    !matches!(op, Op::Lookup { .. } | Op::LookupAt { .. } | Op::Share { .. })
}

/// Whether the branches that an operation writes are always marked as shared. That is assumed of
/// no operation not listed here.
fn result_is_shared(op: Op) -> bool {
    matches!(
        op,
        Op::Clear { .. }
            | Op::Get { .. }
            | Op::Sprout { .. }
            | Op::Blank { .. }
            | Op::Share { .. }
            | Op::ParentBranches { .. }
    )
}

/// For each register, whether it can ever hold branches that are not shared.
fn possible_owners(function: &Function) -> Vec<bool> {
    let holds_branches =
        |register: &Register| function.registers[register.index()] == Type::Branches;
    let (mut copies, mut worklist) = (Vec::new(), Vec::new());
    for statement in function.blocks.iter().flat_map(|block| &block.statements) {
        match statement.op {
            Op::Copy { to, from } => copies.push((from, to)),
            op if result_is_shared(op) => {}
            _ => worklist.extend(statement.written().filter(holds_branches)),
        }
    }
    copies.sort_unstable();
    let mut may_own = vec![false; function.registers.len()];
    while let Some(owner) = worklist.pop() {
        if !mem::replace(&mut may_own[owner.index()], true) {
            let later = &copies[copies.partition_point(|&(from, _)| from < owner)..];
            worklist.extend(later.iter().take_while(|(from, _)| *from == owner).map(|&(_, to)| to));
        }
    }
    may_own
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_function};

    #[test]
    fn shares_branches_that_are_read_after_an_update() {
        assert_rewrites(
            each_function(insert_shares),
            "f0: main, r0 int, r1-r2 branches
             b0:
               const r0, 1
               read_picture r1
               update_at r2, r1, <1<, r0
               lookup_at r0, r1, <1<
               return",
            "f0: main, r0 int, r1-r2 branches
             b0:
               const r0, 1
               read_picture r1
               share r1
               update_at r2, r1, <1<, r0
               lookup_at r0, r1, <1<
               return",
        );
    }

    #[test]
    fn shares_branches_that_the_next_iteration_reads() {
        assert_rewrites(
            each_function(insert_shares),
            "f0: main, r0-r1 branches
             b0:
               read_picture r0
               copy r1, r0
               goto b1
             b1:
               put g0, r1
               goto b1
             g0: branches",
            "f0: main, r0-r1 branches
             b0:
               read_picture r0
               copy r1, r0
               goto b1
             b1:
               share r1
               put g0, r1
               goto b1
             g0: branches",
        );
    }

    #[test]
    fn leaves_an_update_of_the_last_use() {
        assert_unchanged(
            each_function(insert_shares),
            "f0: main, r0 int, r1-r2 branches
             b0:
               const r0, 1
               read_picture r1
               goto b1
             b1:
               update_at r1, r1, <1<, r0
               goto b1",
        );
    }

    #[test]
    fn leaves_lookups() {
        assert_unchanged(
            each_function(insert_shares),
            "f0: main, r0 int, r1-r2 branches
             b0:
               const r0, 1
               read_picture r1
               lookup_at r0, r1, <1<
               lookup_at r0, r1, <2<
               return",
        );
    }

    #[test]
    fn leaves_branches_that_are_already_shared() {
        assert_unchanged(
            each_function(insert_shares),
            "f0: main, r0 int, r1-r2 branches
             b0:
               const r0, 1
               get r1, g0
               update_at r2, r1, <1<, r0
               lookup_at r0, r1, <1<
               return
             g0: branches",
        );
    }
}
