//! Constant propagation: carries [`AbstractState`] along every edge that can be taken until they settle,
//! then rewrites each block by what is known there.

use std::collections::BTreeSet;

use auph_vm::bytecode::Test;

use super::abstract_state::AbstractState;
use crate::ir::{BlockId, Function, Terminator};

/// How many settled tests one edge may be led past. It ends a circle of them.
const MOST_SKIPPED_TESTS: usize = 64;

pub(super) fn propagate(function: &mut Function, on_entry: &AbstractState<'_>) {
    for (id, facts) in function.block_ids().zip(settle(function, on_entry)) {
        let Some(mut facts) = facts else {
            continue;
        };
        let block = &mut function[id];
        block.statements.retain_mut(|statement| {
            facts.apply(statement.op).map(|op| statement.op = op).is_some()
        });
        let terminator = decided(block.terminator, &facts);
        let mut edges = edges(terminator, facts);
        function[id].terminator = terminator.retargeted(|target| match edges.next() {
            Some((_, facts)) => past_finished_loops(function, target, &facts),
            None => target,
        });
    }
}

/// What is known at the start of each block; `None` if it cannot be reached.
fn settle<'a>(function: &Function, on_entry: &AbstractState<'a>) -> Vec<Option<AbstractState<'a>>> {
    let mut at_start = vec![None; function.blocks.len()];
    at_start[0] = Some(on_entry.clone());
    // Taking the earliest block first settles a loop before anything that follows it.
    let mut unsettled = BTreeSet::from([BlockId::ENTRY]);
    while let Some(id) = unsettled.pop_first() {
        let mut facts = at_start[id.index()].clone().expect("an edge has reached the block");
        for statement in &function[id].statements {
            facts.apply(statement.op);
        }
        for (next, facts) in edges(decided(function[id].terminator, &facts), facts) {
            let changed = match &mut at_start[next.index()] {
                Some(known) => known.merge(&facts, next <= id),
                unreached => unreached.replace(facts).is_none(),
            };
            if changed {
                unsettled.insert(next);
            }
        }
    }
    at_start
}

fn decided(terminator: Terminator, facts: &AbstractState<'_>) -> Terminator {
    terminator.decided(|test| facts.decide(test))
}

/// Each way on, `yes` before `no`, with what is known along it.
fn edges(
    terminator: Terminator,
    facts: AbstractState<'_>,
) -> impl Iterator<Item = (BlockId, AbstractState<'_>)> {
    let pair = match terminator {
        Terminator::Return => [None, None],
        Terminator::Jump(next) => [Some((next, facts)), None],
        Terminator::Branch { test, yes, no } => {
            let (mut if_yes, mut if_no) = (facts.clone(), facts);
            if_yes.assume(test, true);
            if_no.assume(test, false);
            [Some((yes, if_yes)), Some((no, if_no))]
        }
    };
    pair.into_iter().flatten()
}

/// Leads an edge past the tests of loops that are sure to stop, which turns a loop that always
/// clears its cell into an `if`. It never leads into a loop: that would hide the loop's shape.
fn past_finished_loops(
    function: &Function,
    mut target: BlockId,
    facts: &AbstractState<'_>,
) -> BlockId {
    for _ in 0..MOST_SKIPPED_TESTS {
        match function[target].bare() {
            Some(Terminator::Branch { test: test @ Test::CellIs { .. }, yes, .. })
                if facts.decide(test) == Some(true) =>
            {
                target = yes;
            }
            _ => break,
        }
    }
    target
}
