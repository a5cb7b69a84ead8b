//! Peephole optimisation: merges consecutive moves, and merges `count` instructions that have
//! nothing between them that observes the dispatcher.

use auph_vm::bytecode::{EffectClass, Op};

use super::abstract_state::AbstractState;
use crate::ir::{Function, Statement};

pub(super) fn merge(function: &mut Function, on_entry: &AbstractState<'_>) {
    let mut output: Vec<Statement> = Vec::new();
    for block in function.blocks.iter_mut().filter(|block| block.statements.len() > 1) {
        let mut last_count = None;
        for statement in block.statements.drain(..) {
            let earlier = match statement.op {
                Op::Count { .. } => last_count,
                // If a move can fail, it must stay on its own side of a tally.
                Op::Move { .. } if on_entry.summary.has_fence => output.len().checked_sub(1),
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
                // This only adds to the count too, so the order does not matter.
                Op::CountIterations { .. } => {}
                op if matches!(op.effects(), EffectClass::Dispatcher | EffectClass::Call) => {
                    last_count = None;
                }
                _ => {}
            }
            output.push(statement);
        }
        block.statements.append(&mut output);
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

#[cfg(test)]
mod tests {
    use super::merge;
    use crate::opt::tape::testing::{on_unknown_tape, straight_line};
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    #[test]
    fn merges_moves_in_the_same_direction() {
        assert_rewrites(
            on_unknown_tape(merge),
            &straight_line(&["move 2", "move 3", "add [0], 1", "move -1", "move -4"]),
            &straight_line(&["move 5", "add [0], 1", "move -5"]),
        );
    }

    #[test]
    fn merges_moves_across_a_tally() {
        assert_rewrites(
            on_unknown_tape(merge),
            &straight_line(&["move 1", "tally t0", "move 1"]),
            &straight_line(&["move 2", "tally t0"]),
        );
    }

    #[test]
    fn saturates_a_merged_move() {
        assert_rewrites(
            on_unknown_tape(merge),
            &straight_line(&["move 9223372036854775807", "move 1"]),
            &straight_line(&["move 9223372036854775807"]),
        );
    }

    #[test]
    fn keeps_opposite_moves_since_the_first_may_stop_at_an_end() {
        assert_unchanged(on_unknown_tape(merge), &straight_line(&["move -1", "move 1"]));
    }

    #[test]
    fn keeps_moves_around_a_cell_access() {
        assert_unchanged(
            on_unknown_tape(merge),
            &straight_line(&["move 1", "load r0, [0]", "move 1"]),
        );
    }

    #[test]
    fn merges_counts_across_other_work() {
        assert_rewrites(
            on_unknown_tape(merge),
            &straight_line(&["count 1", "add [0], 1", "count_passes [0], 2", "count 2"]),
            &straight_line(&["count 3", "add [0], 1", "count_passes [0], 2"]),
        );
    }

    #[test]
    fn keeps_counts_apart_if_the_dispatcher_is_used_between_them() {
        assert_unchanged(
            on_unknown_tape(merge),
            &straight_line(&["count 1", "dash n, 10", "count 1"]),
        );
        assert_unchanged(
            on_unknown_tape(merge),
            &straight_line(&["count 1", "random_side r1", "count 1"]),
        );
        assert_unchanged(
            on_unknown_tape(merge),
            &straight_line(&["count 1", "dash_from r1", "count 1"]),
        );
        assert_unchanged(
            on_unknown_tape(merge),
            &straight_line(&["count 1", "call f1", "count 1"]),
        );
    }

    #[test]
    fn keeps_counts_whose_sum_would_overflow() {
        assert_unchanged(on_unknown_tape(merge), &straight_line(&["count 4294967295", "count 1"]));
    }
}
