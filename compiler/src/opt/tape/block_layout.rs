//! Block layout: moves the blocks that run only when a guard fails to the end of the function, so
//! that the fast path falls through.

use crate::ir::{Function, Terminator};

pub(super) fn move_slow_paths_last(function: &mut Function) {
    let mut order = function.reverse_postorder(Terminator::unguarded);
    let mut is_fast = vec![false; function.blocks.len()];
    for id in &order {
        is_fast[id.index()] = true;
    }
    order.extend(function.block_ids().filter(|id| !is_fast[id.index()]));
    function.reorder(&order);
}

#[cfg(test)]
mod tests {
    use super::move_slow_paths_last;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_function};

    #[test]
    fn moves_a_slow_path_after_the_join() {
        assert_rewrites(
            each_function(move_slow_paths_last),
            "f0: main
            b0:
                if within [0..1] then b1 else b2
            b1:
                add [1], 1
                goto b3
            b2:
                move 1
                add [0], 1
                move -1
                goto b3
            b3:
                return",
            "f0: main
            b0:
                if within [0..1] then b1 else b3
            b1:
                add [1], 1
                goto b2
            b2:
                return
            b3:
                move 1
                add [0], 1
                move -1
                goto b2",
        );
    }

    #[test]
    fn keeps_a_block_that_the_fast_path_also_reaches() {
        assert_unchanged(
            each_function(move_slow_paths_last),
            "f0: main
            b0:
                if within [0..1] then b1 else b2
            b1:
                add [1], 1
                goto b2
            b2:
                add [0], 1
                return",
        );
    }

    #[test]
    fn keeps_the_arms_of_an_ordinary_branch() {
        assert_unchanged(
            each_function(move_slow_paths_last),
            "f0: main
            b0:
                if cell_is [0], 0 then b2 else b1
            b1:
                add [0], 1
                goto b3
            b2:
                add [0], 2
                goto b3
            b3:
                return",
        );
    }
}
