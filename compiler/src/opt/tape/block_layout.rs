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
