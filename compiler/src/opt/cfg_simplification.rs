//! CFG simplification: bypasses empty blocks, merges a block into its only predecessor, removes
//! unreachable blocks, and numbers the rest in reverse postorder.

use std::convert::identity;
use std::mem;

use crate::ir::{BlockId, Function, Terminator};

pub(super) fn simplify(function: &mut Function) {
    bypass_empty_blocks(function);
    let order = function.reverse_postorder(identity);
    let mut predecessor_counts = vec![0_u32; function.blocks.len()];
    for next in order.iter().flat_map(|&id| function[id].terminator.successors()) {
        predecessor_counts[next.index()] += 1;
    }

    let mut kept = Vec::with_capacity(order.len());
    for id in order {
        if predecessor_counts[id.index()] == 0 && id != BlockId::ENTRY {
            continue;
        }
        while let Terminator::Jump(next) = function[id].terminator
            && predecessor_counts[next.index()] == 1
        {
            predecessor_counts[next.index()] = 0;
            let mut merged = mem::take(&mut function[next]);
            let block = &mut function[id];
            match block.statements.is_empty() {
                true => block.statements = merged.statements,
                false => block.statements.append(&mut merged.statements),
            }
            (block.terminator, block.origin) = (merged.terminator, merged.origin);
        }
        kept.push(id);
    }
    function.reorder(&kept);
}

fn bypass_empty_blocks(function: &mut Function) {
    let mut destinations: Vec<Option<BlockId>> = vec![None; function.blocks.len()];
    let mut chain = Vec::new();
    for start in function.block_ids() {
        let mut id = start;
        // A block is its own destination while its chain is followed, so an empty loop terminates.
        while destinations[id.index()].is_none() {
            destinations[id.index()] = Some(id);
            if let Some(Terminator::Jump(next)) = function[id].terminator_if_empty() {
                chain.push(mem::replace(&mut id, next));
            }
        }
        for link in chain.drain(..) {
            destinations[link.index()] = destinations[id.index()];
        }
    }
    for block in &mut function.blocks {
        block.terminator.retarget(|id| destinations[id.index()].unwrap_or(id));
        if let Terminator::Branch { test, yes, no } = block.terminator
            && yes == no
            && test.effects().is_removable()
        {
            block.terminator = Terminator::Jump(yes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_function};

    #[test]
    fn merges_a_chain_of_blocks() {
        assert_rewrites(
            each_function(simplify),
            "f0: main
             b0:
               move 1
               goto b2
             b1:
               move 3
               return
             b2:
               move 2
               goto b1",
            "f0: main
             b0:
               move 1
               move 2
               move 3
               return",
        );
    }

    #[test]
    fn bypasses_empty_blocks_and_removes_unreachable_ones() {
        assert_rewrites(
            each_function(simplify),
            "f0: main
             b0:
               if cell_is [0], 0 then b1 else b3
             b1:
               goto b4
             b2:
               move 9
               goto b4
             b3:
               move 1
               goto b4
             b4:
               return",
            "f0: main
             b0:
               if cell_is [0], 0 then b2 else b1
             b1:
               move 1
               goto b2
             b2:
               return",
        );
    }

    #[test]
    fn removes_a_branch_with_one_destination() {
        assert_rewrites(
            each_function(simplify),
            "f0: main
             b0:
               if cell_is [0], 0 then b1 else b2
             b1:
               goto b2
             b2:
               return",
            "f0: main
             b0:
               return",
        );
    }

    #[test]
    fn keeps_a_launch_with_one_destination() {
        assert_unchanged(
            each_function(simplify),
            "f0: main
             b0:
               if launch 001, n, plain then b1 else b1
             b1:
               return",
        );
    }

    #[test]
    fn keeps_an_empty_endless_loop() {
        assert_unchanged(
            each_function(simplify),
            "f0: main
             b0:
               goto b1
             b1:
               goto b1",
        );
    }
}
