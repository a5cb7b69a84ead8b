//! Gives each path its own copy of a short block at which paths meet with the pointer in
//! different places. That block would be a region to itself, with a guard and a move of its own.

use super::pointer_regions;
use crate::ir::{Function, Terminator};

const LONGEST_TAIL: usize = 12;

pub(super) fn duplicate(function: &mut Function) {
    let places = pointer_regions::find(function);
    let mut is_anchor = vec![false; function.blocks.len()];
    let mut ways_in = vec![0_u32; function.blocks.len()];
    for &(id, place) in &places {
        is_anchor[id.index()] = place.anchor == id;
        for next in function[id].terminator.unguarded().successors() {
            ways_in[next.index()] += 1;
        }
    }

    let is_tail: Vec<bool> = (function.blocks.iter().enumerate())
        .map(|(index, block)| {
            let ends_region =
                matches!(block.terminator, Terminator::Jump(next) if is_anchor[next.index()]);
            is_anchor[index] && ways_in[index] > 1 && ends_region && block.size() <= LONGEST_TAIL
        })
        .collect();
    for (id, _) in places {
        function[id].terminator =
            function[id].terminator.retargeted(|next| match is_tail.get(next.index()) {
                Some(true) => function.add_block(function[next].clone()),
                _ => next,
            });
    }
}
