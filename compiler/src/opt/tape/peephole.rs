//! Peephole optimisation: merges consecutive moves, and merges `count` instructions that have
//! nothing between them that observes the dispatcher.

use std::mem;

use auph_vm::bytecode::Op;

use crate::ir::{Function, Statement};

pub(super) fn merge(function: &mut Function) {
    for block in &mut function.blocks {
        let mut output: Vec<Statement> = Vec::new();
        let mut last_count = None;
        for statement in mem::take(&mut block.statements) {
            let earlier = match statement.op {
                Op::Count { .. } => last_count,
                Op::Move { .. } => output.iter().rposition(|it| !matches!(it.op, Op::Tally { .. })),
                _ => None,
            };
            if let Some(index) = earlier
                && let Some(op) = merged(output[index].op, statement.op)
            {
                output[index].op = op;
                continue;
            }
            match statement.op {
                Op::Count { .. } => last_count = Some(output.len()),
                Op::Call { .. } | Op::RandomSide { .. } | Op::Dash { .. } | Op::DashFrom { .. } => {
                    last_count = None;
                }
                _ => {}
            }
            output.push(statement);
        }
        block.statements = output;
    }
}

fn merged(first: Op, second: Op) -> Option<Op> {
    match (first, second) {
        // Moves in opposite directions do not cancel: the first may stop at an end.
        (Op::Move { by: first }, Op::Move { by: second }) if (first < 0) == (second < 0) => {
            Some(Op::Move { by: first.saturating_add(second) })
        }
        (Op::Count { launches: first }, Op::Count { launches: second }) => {
            Some(Op::Count { launches: first.checked_add(second)? })
        }
        _ => None,
    }
}
