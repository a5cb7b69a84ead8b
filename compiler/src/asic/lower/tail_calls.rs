//! Tail-call analysis: tail positions, the values that a body never returns, and the strongly connected components of the tail-call
//! graph.

use auph_vm::source::Span;

use crate::asic::hir::{Body, Command, Program};
use crate::asic::symbols::FunctionIndex;

/// For each command, whether the body always ends after it.
pub(super) fn tail_positions(body: &Body) -> Vec<bool> {
    let mut ends_at = vec![true; body.commands.len() + 1];
    for (index, (command, _)) in body.commands.iter().enumerate().rev() {
        ends_at[index] = match command {
            Command::If { condition, otherwise } => condition
                .constant()
                .is_some_and(|holds| ends_at[if holds { index + 1 } else { *otherwise }]),
            _ => false,
        };
    }
    ends_at.split_off(1)
}

/// For each command, whether a later bare expression always replaces the body's value.
pub(super) fn overwritten_values(body: &Body) -> Vec<bool> {
    let mut is_replaced_from = vec![false; body.commands.len() + 1];
    for (index, (command, _)) in body.commands.iter().enumerate().rev() {
        is_replaced_from[index] = match command {
            Command::Evaluate(_) => true,
            Command::If { otherwise, .. } => {
                is_replaced_from[index + 1] && is_replaced_from[*otherwise]
            }
            _ => is_replaced_from[index + 1],
        };
    }
    is_replaced_from.split_off(1)
}

/// The spans of the constant ifs between a command in tail position and the end of the body.
pub(super) fn skipped_ifs(body: &Body, mut index: usize) -> Vec<Span> {
    let mut skipped = Vec::new();
    index += 1;
    while let Some((Command::If { condition, otherwise }, span)) = body.commands.get(index) {
        skipped.push(*span);
        index = if condition.constant() == Some(true) { index + 1 } else { *otherwise };
    }
    skipped
}

/// The strongly connected components of the tail-call graph. A tail call between components cannot
/// recur, so it is lowered as an ordinary call.
pub(super) fn components(program: &Program) -> Vec<Vec<FunctionIndex>> {
    let mut callees = vec![Some(Vec::new()); program.functions.len()];
    let mut callers = callees.clone();
    for (caller, function) in program.functions.iter().enumerate() {
        for body in function.bodies() {
            let last =
                body.commands.iter().zip(tail_positions(body)).filter(|&(_, is_last)| is_last);
            for FunctionIndex(callee) in last.filter_map(|((command, _), _)| command.callee()) {
                callees[caller].get_or_insert_default().push(callee);
                callers[callee].get_or_insert_default().push(caller);
            }
        }
    }

    // Kosaraju's algorithm: search the reversed graph in reverse postorder.
    let finished: Vec<_> =
        (0..callees.len()).flat_map(|start| postorder(start, &mut callees)).collect();
    let search = |start| postorder(start, &mut callers).into_iter().map(FunctionIndex).collect();
    finished
        .into_iter()
        .rev()
        .map(search)
        .filter(|component: &Vec<_>| !component.is_empty())
        .collect()
}

/// Depth-first search. It marks a node as visited by taking its edges.
fn postorder(start: usize, edges: &mut [Option<Vec<usize>>]) -> Vec<usize> {
    let mut enter = |node: usize| edges[node].take().map(|rest| (node, rest));
    let (mut order, mut path) = (Vec::new(), Vec::from_iter(enter(start)));
    while let Some((node, rest)) = path.last_mut() {
        match rest.pop() {
            Some(next) => path.extend(enter(next)),
            None => {
                order.push(*node);
                path.pop();
            }
        }
    }
    order
}
