//! Loop rotation: replaces a jump to a block that only branches with a copy of that branch.
//!
//! A loop then has its test at the bottom, and runs one branch per iteration instead of a branch
//! and a jump. Each copy also has fewer predecessors, so constant propagation knows more there.

use auph_vm::bytecode::{Op, Test};

use crate::ir::{Function, Terminator};

/// A few tallies are copied with the branch, so that profiled code has the same shape.
const MAX_TALLIES: usize = 8;

pub(super) fn rotate(function: &mut Function) {
    for id in function.block_ids() {
        let Terminator::Jump(target) = function[id].terminator else {
            continue;
        };
        let Terminator::Branch { test, mut yes, no } = function[target].terminator else {
            continue;
        };
        let tallies = function[target].statements.iter().take(MAX_TALLIES);
        let tallies: Vec<_> =
            tallies.take_while(|it| matches!(it.op, Op::Tally { .. })).copied().collect();
        if tallies.len() < function[target].statements.len() {
            continue;
        }
        function[id].statements.extend(tallies);
        // A loop that moves the pointer has a guard before its test. Both are copied.
        if let (Test::Within { .. }, Some(Terminator::Branch { .. })) =
            (test, function[yes].terminator_if_empty())
        {
            yes = function.add_block(function[yes].clone());
        }
        function[id].terminator = Terminator::Branch { test, yes, no };
        function[id].origin = function[target].origin;
    }
}
