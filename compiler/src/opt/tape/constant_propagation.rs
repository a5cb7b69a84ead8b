//! Conditional constant propagation on the tape.
//!
//! A forward data-flow analysis carries an [`AbstractState`] along the feasible edges to a fixed
//! point. Each block is then rewritten: operands are folded, no-ops are removed, and branches with
//! a known outcome become jumps.

use std::collections::BTreeSet;

use auph_vm::bytecode::Test;

use super::abstract_state::AbstractState;
use crate::ir::{BlockId, Function, Terminator};

/// Bounds jump threading, which could otherwise follow a cycle of tests for ever.
const MAX_THREADED_TESTS: usize = 64;

pub(super) fn propagate(function: &mut Function, on_entry: &AbstractState<'_>) {
    for (id, state) in function.block_ids().zip(solve(function, on_entry)) {
        let Some(mut state) = state else {
            continue;
        };
        let block = &mut function[id];
        block.statements.retain_mut(|statement| {
            state.apply(statement.op).map(|op| statement.op = op).is_some()
        });
        let terminator = decided(block.terminator, &state);
        let mut edges = edges(terminator, state);
        function[id].terminator = terminator.retargeted(|target| match edges.next() {
            Some((_, state)) => thread_past_loop_exits(function, target, &state),
            None => target,
        });
    }
}

/// The state at the start of each block, or `None` if the block is unreachable.
fn solve<'a>(function: &Function, on_entry: &AbstractState<'a>) -> Vec<Option<AbstractState<'a>>> {
    let mut at_start = vec![None; function.blocks.len()];
    at_start[0] = Some(on_entry.clone());
    // Taking the earliest block first lets a loop converge before the code after it is visited.
    let mut worklist = BTreeSet::from([BlockId::ENTRY]);
    while let Some(id) = worklist.pop_first() {
        let mut state = at_start[id.index()].clone().expect("an edge has reached the block");
        for statement in &function[id].statements {
            state.apply(statement.op);
        }
        for (next, state) in edges(decided(function[id].terminator, &state), state) {
            let changed = match &mut at_start[next.index()] {
                Some(known) => known.merge(&state, next <= id),
                unreached => unreached.replace(state).is_none(),
            };
            if changed {
                worklist.insert(next);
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
