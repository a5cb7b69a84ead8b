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
        // Nothing is known of a launch on any edge, and copies would hide that it skips one call.
        if let Test::Launch { .. } = test {
            continue;
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_function};

    #[test]
    fn copies_the_test_to_the_bottom_of_the_loop() {
        assert_rewrites(
            each_function(rotate),
            "f0: main
             b0:
               goto b1
             b1:
               if cell_is [0], 0 then b3 else b2
             b2:
               add [0], -1
               goto b1
             b3:
               return",
            "f0: main
             b0:
               if cell_is [0], 0 then b3 else b2
             b1:
               if cell_is [0], 0 then b3 else b2
             b2:
               add [0], -1
               if cell_is [0], 0 then b3 else b2
             b3:
               return",
        );
    }

    #[test]
    fn copies_tallies_with_the_test() {
        assert_rewrites(
            each_function(rotate),
            "f0: main
             b0:
               goto b1
             b1:
               tally t0
               if cell_is [0], 0 then b2 else b1
             b2:
               return",
            "f0: main
             b0:
               tally t0
               if cell_is [0], 0 then b2 else b1
             b1:
               tally t0
               if cell_is [0], 0 then b2 else b1
             b2:
               return",
        );
    }

    #[test]
    fn copies_a_guard_and_the_test_behind_it() {
        assert_rewrites(
            each_function(rotate),
            "f0: main
             b0:
               goto b1
             b1:
               if within [0..1] then b2 else b3
             b2:
               if cell_is [1], 0 then b3 else b1
             b3:
               return",
            "f0: main
             b0:
               if within [0..1] then b4 else b3
             b1:
               if within [0..1] then b2 else b3
             b2:
               if cell_is [1], 0 then b3 else b1
             b3:
               return
             b4:
               if cell_is [1], 0 then b3 else b1",
        );
    }

    #[test]
    fn leaves_a_header_that_has_statements() {
        assert_unchanged(
            each_function(rotate),
            "f0: main
             b0:
               goto b1
             b1:
               add [0], -1
               if cell_is [0], 0 then b3 else b2
             b2:
               goto b1
             b3:
               return",
        );
    }
}
