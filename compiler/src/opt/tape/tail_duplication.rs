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
