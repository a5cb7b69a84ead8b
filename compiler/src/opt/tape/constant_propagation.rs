//! Conditional constant propagation on the tape.
//!
//! A forward data-flow analysis carries an [`AbstractState`] along the feasible edges to a fixed
//! point. Each block is then rewritten: operands are folded, no-ops are removed, and branches with
//! a known outcome become jumps.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::mem;

use auph_vm::bytecode::Test;

use super::abstract_state::AbstractState;
use crate::ir::{BlockId, Function, Terminator};

/// Bounds jump threading, which could otherwise follow a cycle of tests for ever.
const MAX_THREADED_TESTS: usize = 64;

pub(super) fn propagate(function: &mut Function, on_entry: &AbstractState<'_>) {
    let is_join = find_joins(function);
    let mut at_start = solve(function, &is_join, on_entry);
    for id in function.block_ids() {
        let Some(mut state) = at_start[id.index()].take() else {
            continue;
        };
        let block = &mut function[id];
        block.statements.retain_mut(|statement| {
            state.apply(statement.op).map(|op| statement.op = op).is_some()
        });
        let terminator = decided(block.terminator, &state);
        let mut edges = edges(terminator, state);
        function[id].terminator = terminator.retargeted(|target| {
            let (_, state) = edges.next().expect("there is an edge for each target");
            let threaded = thread_past_loop_exits(function, target, &state);
            if !is_join[target.index()] {
                at_start[target.index()] = Some(state);
            }
            threaded
        });
    }
}

/// For each block, whether it can be reached in any way but by one forward edge. Only such a block
/// keeps a state. Any other is handed its predecessor's, which saves a copy and a merge.
fn find_joins(function: &Function) -> Vec<bool> {
    let mut is_reached = vec![false; function.blocks.len()];
    let mut is_join = is_reached.clone();
    is_join[BlockId::ENTRY.index()] = true;
    for id in function.block_ids() {
        for next in function[id].terminator.successors() {
            is_join[next.index()] |=
                mem::replace(&mut is_reached[next.index()], true) || next <= id;
        }
    }
    is_join
}

/// The state at the start of each join that is reachable.
fn solve<'a>(
    function: &Function,
    is_join: &[bool],
    on_entry: &AbstractState<'a>,
) -> Vec<Option<AbstractState<'a>>> {
    let mut at_start = vec![None; function.blocks.len()];
    at_start[0] = Some(on_entry.clone());
    // Taking the earliest block first lets a loop converge before the code after it is visited.
    let mut worklist = BinaryHeap::from([Reverse(0)]);
    let mut is_queued = vec![false; function.blocks.len()];
    while let Some(Reverse(index)) = worklist.pop() {
        is_queued[index] = false;
        let state = if is_join[index] { at_start[index].clone() } else { at_start[index].take() };
        let (mut state, block) = (state.expect("an edge has reached it"), &function.blocks[index]);
        for statement in &block.statements {
            state.apply(statement.op);
        }
        for (next, state) in edges(decided(block.terminator, &state), state) {
            let changed = match &mut at_start[next.index()] {
                Some(known) => known.merge(&state, next.index() <= index),
                unreached => unreached.replace(state).is_none(),
            };
            if changed && !mem::replace(&mut is_queued[next.index()], true) {
                worklist.push(Reverse(next.index()));
            }
        }
    }
    at_start
}

fn decided(terminator: Terminator, state: &AbstractState<'_>) -> Terminator {
    terminator.folded(|test| state.decide(test))
}

/// Each outgoing edge, `yes` before `no`, with the state along it.
fn edges(
    terminator: Terminator,
    state: AbstractState<'_>,
) -> impl Iterator<Item = (BlockId, AbstractState<'_>)> {
    let pair = match terminator {
        Terminator::Return => [None, None],
        Terminator::Jump(next) => [Some((next, state)), None],
        Terminator::Branch { test, yes, no } => {
            let (mut if_yes, mut if_no) = (state.clone(), state);
            if_yes.assume(test, true);
            if_no.assume(test, false);
            [Some((yes, if_yes)), Some((no, if_no))]
        }
    };
    pair.into_iter().flatten()
}

/// Jump threading: redirects an edge past loop tests that are known to exit, which turns a loop
/// that always clears its cell into an `if`. It never threads into a loop's body, since later
/// passes would no longer recognise the loop.
fn thread_past_loop_exits(
    function: &Function,
    mut target: BlockId,
    state: &AbstractState<'_>,
) -> BlockId {
    for _ in 0..MAX_THREADED_TESTS {
        match function[target].terminator_if_empty() {
            Some(Terminator::Branch { test: test @ Test::CellIs { .. }, yes, .. })
                if state.decide(test) == Some(true) =>
            {
                target = yes;
            }
            _ => break,
        }
    }
    target
}

#[cfg(test)]
mod tests {
    use super::propagate;
    use crate::opt::tape::testing::{on_fresh_tape, on_unknown_tape, straight_line, while_nonzero};
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    #[test]
    fn folds_known_cells_into_operations() {
        assert_rewrites(
            on_fresh_tape(propagate),
            &straight_line(&["add [0], 5", "add_scaled [1], [0], 2", "load r0, [1]"]),
            &straight_line(&["set [0], 5", "set [1], 10", "const r0, 10"]),
        );
    }

    #[test]
    fn wraps_to_the_cell_type() {
        assert_rewrites(
            on_fresh_tape(propagate),
            &straight_line(&["retype S4", "set [0], 25", "load r0, [0]"]),
            &straight_line(&["retype S4", "set [0], 25", "const r0, -7"]),
        );
    }

    #[test]
    fn removes_operations_without_effect() {
        assert_rewrites(
            on_fresh_tape(propagate),
            &straight_line(&["set [0], 0", "move -3", "scan 1, 0", "add_scaled [1], [0], 2"]),
            &straight_line(&[]),
        );
    }

    #[test]
    fn follows_values_across_a_move_that_stays_on_the_tape() {
        assert_rewrites(
            on_fresh_tape(propagate),
            &straight_line(&["set [2], 7", "move 2", "load r0, [0]"]),
            &straight_line(&["set [2], 7", "move 2", "const r0, 7"]),
        );
    }

    #[test]
    fn resolves_an_absolute_address() {
        assert_rewrites(
            on_fresh_tape(propagate),
            &straight_line(&["store [3], r0", "store [0], r0", "add_located [0], 3"]),
            &straight_line(&["store [3], r0", "store [0], r0", "add_scaled [0], [3], 1"]),
        );
    }

    #[test]
    fn forgets_values_that_may_have_changed() {
        assert_unchanged(
            on_unknown_tape(propagate),
            &straight_line(&["set [0], 1", "store [0], r0", "load r0, [0]"]),
        );
        assert_unchanged(
            on_unknown_tape(propagate),
            &straight_line(&["set [0], 1", "add_located [0], 9", "load r0, [0]"]),
        );
        assert_unchanged(
            on_unknown_tape(propagate),
            &straight_line(&["set [0], 1", "call f1", "load r0, [0]"]),
        );
        assert_unchanged(
            on_unknown_tape(propagate),
            &straight_line(&["set [0], 1", "resize 64", "load r0, [0]"]),
        );
    }

    #[test]
    fn forgets_values_after_a_move_that_may_stop_at_an_end() {
        assert_unchanged(
            on_unknown_tape(propagate),
            &straight_line(&["set [0], 1", "move -1", "move 1", "load r0, [0]"]),
        );
    }

    #[test]
    fn decides_a_branch() {
        assert_rewrites(
            on_fresh_tape(propagate),
            "f0: main
            b0:
                if cell_is [0], 0 then b2 else b1
            b1:
                add [0], 1
                goto b2
            b2:
                return",
            "f0: main
            b0:
                goto b2
            b1:
                add [0], 1
                goto b2
            b2:
                return",
        );
    }

    #[test]
    fn removes_a_guard_that_an_earlier_one_implies() {
        assert_rewrites(
            on_unknown_tape(propagate),
            "f0: main
            b0:
                if within [-1..4] then b1 else b3
            b1:
                move 2
                if within [-3..2] then b2 else b3
            b2:
                add [2], 1
                goto b3
            b3:
                return",
            "f0: main
            b0:
                if within [-1..4] then b1 else b3
            b1:
                move 2
                goto b2
            b2:
                add [2], 1
                goto b3
            b3:
                return",
        );
    }

    #[test]
    fn keeps_a_guard_that_reaches_further() {
        assert_unchanged(
            on_unknown_tape(propagate),
            "f0: main
            b0:
                if within [-1..4] then b1 else b3
            b1:
                move 2
                if within [0..3] then b2 else b3
            b2:
                add [3], 1
                goto b3
            b3:
                return",
        );
    }

    #[test]
    fn turns_a_loop_that_clears_its_cell_into_an_if() {
        assert_rewrites(
            on_unknown_tape(propagate),
            &while_nonzero(&["add [1], 1", "set [0], 0"]),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b3 else b2
            b2:
                add [1], 1
                set [0], 0
                goto b3
            b3:
                return",
        );
    }

    #[test]
    fn does_not_fold_a_cell_that_a_loop_changes() {
        assert_unchanged(
            on_fresh_tape(propagate),
            "f0: main, r0 int
            b0:
                set [0], 3
                goto b1
            b1:
                if cell_is [0], 0 then b3 else b2
            b2:
                load r0, [0]
                add [0], -1
                goto b1
            b3:
                return",
        );
    }
}
