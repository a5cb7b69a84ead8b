//! Closed forms for chains of nested `if`s that count a cell down.
//!
//! A program with no comparison takes the lesser of a cell and ten by nesting ten `if`s, each of
//! which takes one from the cell. That is how decimal carries are written. The chain is an unrolled
//! loop with a bounded trip count, so it becomes one `limit` and a multiplication for each cell.

use std::collections::BTreeMap;

use auph_vm::bytecode::{Bits, Cell, Op, Test, Type};

use super::abstract_state::AbstractState;
use super::affine::Affine;
use super::loop_paths::{Condition, limit};
use crate::ir::{Block, BlockId, Function, Terminator};

/// A shorter chain runs as fast as its closed form.
const MIN_LINKS: i64 = 4;

pub(super) fn fold(function: &mut Function, on_entry: &AbstractState<'_>) {
    let mut is_folded = vec![false; function.blocks.len()];
    for head in function.block_ids() {
        let Terminator::Branch {
            test: test @ Test::CellIs { cell, sentinel },
            yes: exit,
            no: first,
        } = function[head].terminator
        else {
            continue;
        };
        // A link is a block that only adds constants, and then repeats the head's test and exit.
        let link = |id: BlockId| match function[id].terminator {
            Terminator::Branch { test: repeated, yes, no }
                if (repeated, yes) == (test, exit) && no > id =>
            {
                Some((additions(&function[id])?, no))
            }
            _ => None,
        };
        if is_folded[head.index()] || !on_entry.summary.is_representable(sentinel) {
            continue;
        }
        let Some((deltas, _)) = link(first) else { continue };
        let goes_on = Condition { expr: Affine::of(cell).minus(sentinel.bits()), is_zero: false };
        let Some(trip_count) = goes_on.countdown(&deltas) else { continue };
        let (mut links, mut rest) = (Vec::new(), first);
        while let Some((_, next)) = link(rest).filter(|(same, _)| *same == deltas) {
            links.push(std::mem::replace(&mut rest, next));
        }
        if (links.len() as i64) < MIN_LINKS {
            continue;
        }

        links.iter().for_each(|id| is_folded[id.index()] = true);
        let times = function.add_register(Type::Int);
        let count = [Op::Const { to: times, value: links.len() as i64 }, limit(times, &trip_count)];
        let add = |(cell, delta)| Op::AddTimes { cell, times, amount: Bits(delta) };
        let ops = count.into_iter().chain(deltas.into_iter().map(add));
        let terminator = Terminator::Branch { test, yes: exit, no: rest };
        let closed_form = function.add_block(Block::new(ops, terminator, function[first].origin));
        function[head].terminator = Terminator::Jump(closed_form);
    }
}

/// What the block adds to each cell, if it does nothing else.
fn additions(block: &Block) -> Option<BTreeMap<Cell, u64>> {
    let mut deltas = BTreeMap::new();
    for statement in &block.statements {
        let Op::Add { cell, amount } = statement.op else { return None };
        let delta: &mut u64 = deltas.entry(cell).or_default();
        *delta = delta.wrapping_add(amount.0);
    }
    Some(deltas)
}

#[cfg(test)]
mod tests {
    use super::fold;
    use crate::opt::tape::testing::{on_unknown_tape, simplified};
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    /// Nested `if`s on cell 0, one for each link. The innermost clears the cell.
    fn chain(links: &[&str]) -> String {
        let exit = links.len() + 2;
        let block =
            |(id, ops)| format!("b{id}:\n{ops}\nif cell_is [0], 0 then b{exit} else b{}\n", id + 1);
        let blocks: String = [&""].into_iter().chain(links).enumerate().map(block).collect();
        format!("f0: main\n{blocks}b{}:\nset [0], 0\ngoto b{exit}\nb{exit}:\nreturn", exit - 1)
    }

    const LINK: &str = "add [0], -1\nadd [1], 2";

    #[test]
    fn folds_equal_links_into_one_limit() {
        assert_rewrites(
            simplified(on_unknown_tape(fold)),
            &chain(&[LINK; 5]),
            "f0: main, r0 int
            b0:
                const r0, 5
                limit r0, [0], 1, 0
                add_times [0], r0, -1
                add_times [1], r0, 2
                if cell_is [0], 0 then b2 else b1
            b1:
                set [0], 0
                goto b2
            b2:
                return",
        );
    }

    #[test]
    fn keeps_a_short_chain() {
        assert_unchanged(on_unknown_tape(fold), &chain(&[LINK; 3]));
    }

    #[test]
    fn keeps_links_that_differ() {
        assert_unchanged(on_unknown_tape(fold), &chain(&[LINK, LINK, "add [0], -1", LINK, LINK]));
    }

    #[test]
    fn keeps_a_counter_that_may_step_over_zero() {
        assert_unchanged(on_unknown_tape(fold), &chain(&["add [0], -2"; 5]));
    }

    #[test]
    fn keeps_links_that_a_profile_counts() {
        assert_unchanged(on_unknown_tape(fold), &chain(&["tally t0\nadd [0], -1"; 5]));
    }
}
