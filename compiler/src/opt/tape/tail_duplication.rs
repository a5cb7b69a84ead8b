//! Tail duplication: copies a short join block into each predecessor when the paths arrive with
//! different pointer offsets. The block would otherwise be a region of its own, with its own guard
//! and move.

use super::pointer_regions;
use crate::ir::{Function, Terminator};

const MAX_TAIL_SIZE: usize = 12;

pub(super) fn duplicate(function: &mut Function) {
    let positions = pointer_regions::find(function);
    let mut is_anchor = vec![false; function.blocks.len()];
    let mut predecessors = vec![0_u32; function.blocks.len()];
    for &(id, position) in &positions {
        is_anchor[id.index()] = position.anchor == id;
        for next in function[id].terminator.unguarded().successors() {
            predecessors[next.index()] += 1;
        }
    }

    let is_tail: Vec<bool> = (function.blocks.iter().enumerate())
        .map(|(index, block)| {
            let ends_region =
                matches!(block.terminator, Terminator::Jump(next) if is_anchor[next.index()]);
            is_anchor[index]
                && predecessors[index] > 1
                && ends_region
                && block.size() <= MAX_TAIL_SIZE
        })
        .collect();
    for (id, _) in positions {
        function[id].terminator =
            function[id].terminator.retargeted(|next| match is_tail.get(next.index()) {
                Some(true) => function.add_block(function[next].clone()),
                _ => next,
            });
    }
}

#[cfg(test)]
mod tests {
    use super::duplicate;
    use crate::opt::tape::testing::simplified;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_function};

    #[test]
    fn copies_a_join_that_paths_reach_at_different_offsets() {
        assert_rewrites(
            simplified(each_function(duplicate)),
            "f0: main
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b6 else b2
            b2:
                if cell_is [1], 0 then b4 else b3
            b3:
                move 1
                goto b5
            b4:
                move 2
                goto b5
            b5:
                add [0], 1
                goto b1
            b6:
                return",
            "f0: main
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b5 else b2
            b2:
                if cell_is [1], 0 then b4 else b3
            b3:
                move 1
                add [0], 1
                goto b1
            b4:
                move 2
                add [0], 1
                goto b1
            b5:
                return",
        );
    }

    #[test]
    fn keeps_a_join_that_paths_reach_at_the_same_offset() {
        assert_unchanged(
            simplified(each_function(duplicate)),
            "f0: main
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b6 else b2
            b2:
                if cell_is [1], 0 then b4 else b3
            b3:
                move 1
                goto b5
            b4:
                add [0], 5
                move 1
                goto b5
            b5:
                add [0], 1
                goto b1
            b6:
                return",
        );
    }

    #[test]
    fn keeps_a_long_join() {
        assert_unchanged(
            simplified(each_function(duplicate)),
            "f0: main
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b6 else b2
            b2:
                if cell_is [1], 0 then b4 else b3
            b3:
                move 1
                goto b5
            b4:
                move 2
                goto b5
            b5:
                add [0], 1
                add [1], 1
                add [2], 1
                add [3], 1
                add [4], 1
                add [5], 1
                add [6], 1
                add [7], 1
                add [8], 1
                add [9], 1
                add [10], 1
                add [11], 1
                add [12], 1
                goto b1
            b6:
                return",
        );
    }

    #[test]
    fn keeps_a_join_whose_region_continues() {
        assert_unchanged(
            simplified(each_function(duplicate)),
            "f0: main
            b0:
                if cell_is [0], 0 then b2 else b1
            b1:
                move 1
                goto b2
            b2:
                add [0], 1
                if cell_is [0], 0 then b4 else b3
            b3:
                add [0], 1
                goto b4
            b4:
                return",
        );
    }
}
