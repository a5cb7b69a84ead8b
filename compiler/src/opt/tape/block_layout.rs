//! Puts the blocks that only run near an end of the tape after all the others, so that the usual
//! path is a straight line.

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
