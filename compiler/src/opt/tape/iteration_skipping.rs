//! Iteration skipping: fast-forwards loops that contain branches.
//!
//! Division, comparison and similar loops count several cells down together, and take another path
//! only when one reaches zero. Until then every iteration takes the same path and adds the same
//! amounts. This pass adds a shortcut to the loop, which computes how many iterations remain before
//! some test on that path changes its outcome, and applies them all at once. If the loop divides,
//! `period_skipping` puts a second shortcut before that one.

use std::collections::BTreeMap;

use auph_vm::arrows::Sentinel;
use auph_vm::bytecode::{Bits, Cell, Op, Register, Test, Type};

use super::abstract_state::AbstractState;
use super::affine::Affine;
use super::cell_loop::CellLoop;
use super::iteration::Iteration;
use super::loop_paths::{self, Condition, Path, limit};
use super::period_skipping::{CommonPath, Period};
use super::pointer_regions::Extent;
use super::program_summary::ProgramSummary;
use crate::ir::{Block, BlockId, Function, Terminator};

pub(super) fn add_shortcuts(function: &mut Function, on_entry: &AbstractState<'_>) {
    for cell_loop in CellLoop::all(function) {
        if let Some((shortcut, period)) = search(function, cell_loop, on_entry.summary) {
            let mut first = shortcut.build(function, cell_loop);
            if let Some(period) = period {
                first = period.build(function, cell_loop, first);
            }
            function[cell_loop.header].terminator = cell_loop.exit_test(first);
        }
    }
}

/// Takes the first path that has a shortcut, and then looks for another that ends its periods.
fn search(
    function: &Function,
    cell_loop: CellLoop,
    summary: &ProgramSummary,
) -> Option<(Shortcut, Option<Period>)> {
    let (mut paths, mut earlier) = (loop_paths::paths(function, cell_loop, summary), Vec::new());
    let (path, shortcut) = loop {
        let path = paths.next()?;
        match Shortcut::of(&path, summary) {
            Some(shortcut) => break (path, shortcut),
            None => earlier.push(path),
        }
    };
    let common = CommonPath { path: &path, deltas: &shortcut.deltas };
    let period =
        earlier.into_iter().chain(paths).find_map(|it| Period::find(&common, &it, summary));
    Some((shortcut, period))
}

#[derive(Default)]
struct Shortcut {
    extent: Extent,
    /// Tests that are invariant along the path, each with the outcome that the path needs.
    checks: Vec<(Test, bool)>,
    /// For each other test, the iterations until its outcome changes.
    limits: Vec<Affine>,
    /// What each iteration adds to each induction cell.
    deltas: BTreeMap<Cell, u64>,
    /// Stores what the last iteration leaves in the scratch cells, computed from the induction
    /// cells.
    final_stores: Vec<Op>,
    /// Kept for its tallies.
    iteration: Iteration,
}

impl Shortcut {
    fn of(path: &Path, summary: &ProgramSummary) -> Option<Self> {
        let Path { iteration, conditions, .. } = path;
        if !iteration.is_balanced() || iteration.launches > 0 {
            return None;
        }
        let mut shortcut =
            Self { extent: iteration.extent, iteration: iteration.clone(), ..Self::default() };
        iteration.tallies(Register(0))?;
        let read = path.cells_read();

        let mut scratch = Vec::new();
        for (cell, expr) in iteration.steady_updates().0 {
            match (expr.delta(cell).as_constant(), iteration.reset_value(cell)) {
                (Some(delta), _) => drop(shortcut.deltas.insert(cell, delta)),
                _ if !read.contains(&cell) => scratch.push((cell, expr)),
                (None, reset) => {
                    let is_reset =
                        Condition { expr: Affine::of(cell).minus(reset?), is_zero: true };
                    shortcut.checks.push(is_reset.as_test(summary)?);
                }
            }
        }
        for (cell, expr) in scratch {
            let before_last_iteration =
                |source| Some(Affine::of(source).minus(*shortcut.deltas.get(&source)?));
            shortcut.final_stores.extend(expr.substitute(before_last_iteration).store_in(cell));
        }
        for Condition { expr, is_zero } in conditions {
            let expr = iteration.after_resets(expr);
            shortcut.require(Condition { expr, is_zero: *is_zero }, summary)?;
        }
        // If only the loop's own counter limits the path, nothing suggests that it is the common
        // one.
        (shortcut.limits.len() > 1).then_some(shortcut)
    }

    /// Adds the check or limit that makes the condition hold in every skipped iteration.
    fn require(&mut self, condition: Condition, summary: &ProgramSummary) -> Option<()> {
        if let Some(bits) = condition.expr.as_constant() {
            return (summary.compare(bits, Sentinel::ZERO)? == condition.is_zero).then_some(());
        }
        match self.deltas.contains_key(&condition.expr.only_term()?.0) {
            true => self.limits.push(condition.countdown(&self.deltas)?),
            false => self.checks.push(condition.as_test(summary)?),
        }
        Some(())
    }

    /// Builds the shortcut, and returns its first block. One real iteration follows it.
    fn build(self, function: &mut Function, cell_loop: CellLoop) -> BlockId {
        let (origin, body) = (function[cell_loop.header].origin, cell_loop.body);
        let iterations = function.add_register(Type::Int);
        let skip = Block::new(self.skip(iterations), cell_loop.exit_test(body), origin);
        let (yes, no) = (body, function.add_block(skip));
        let skip_if_any = Terminator::Branch { test: Test::IsZero { value: iterations }, yes, no };

        let mut next = function.add_block(Block::new(self.count(iterations), skip_if_any, origin));
        for &(test, outcome) in self.checks.iter().rev() {
            let (yes, no) = if outcome { (next, body) } else { (body, next) };
            next = function.add_block(Block::new([], Terminator::Branch { test, yes, no }, origin));
        }
        function.add_block(Block::new([], self.extent.guard(0, next, body), origin))
    }

    fn count(&self, iterations: Register) -> impl Iterator<Item = Op> {
        let limits = self.limits.iter().map(move |expr| limit(iterations, expr));
        [Op::Const { to: iterations, value: -1 }].into_iter().chain(limits)
    }

    fn skip(&self, times: Register) -> impl Iterator<Item = Op> {
        let add = move |(&cell, &delta)| Op::AddTimes { cell, times, amount: Bits(delta) };
        let tallies = self.iteration.tallies(times).expect("the search has made sure of them");
        tallies
            .into_iter()
            .chain(self.deltas.iter().map(add))
            .chain(self.final_stores.iter().copied())
    }
}

#[cfg(test)]
mod tests {
    use super::add_shortcuts;
    use crate::opt::tape::testing::{on_unknown_tape, simplified};
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    #[test]
    fn skips_to_the_first_iteration_in_which_a_counter_runs_out() {
        assert_rewrites(
            simplified(on_unknown_tape(add_shortcuts)),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b4 else b2
            b2:
                add [0], -1
                add [1], -1
                add [2], 4
                if cell_is [1], 0 then b3 else b1
            b3:
                load r0, [0]
                goto b1
            b4:
                return",
            "f0: main, r0-r1 int
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b7 else b2
            b2:
                if within [0..2] then b3 else b5
            b3:
                const r1, -1
                limit r1, [0], 1, 0
                limit r1, [1], 1, -1
                if is_zero r1 then b5 else b4
            b4:
                add_times [0], r1, -1
                add_times [1], r1, -1
                add_times [2], r1, 4
                if cell_is [0], 0 then b7 else b5
            b5:
                add [0], -1
                add [1], -1
                add [2], 4
                if cell_is [1], 0 then b6 else b1
            b6:
                load r0, [0]
                goto b1
            b7:
                return",
        );
    }

    #[test]
    fn restores_a_scratch_cell_and_counts_the_skipped_iterations() {
        assert_rewrites(
            simplified(on_unknown_tape(add_shortcuts)),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b4 else b2
            b2:
                tally t0
                add [0], -1
                add [1], -1
                assign [2], [0], 2, 0
                if cell_is [1], 0 then b3 else b1
            b3:
                load r0, [0]
                goto b1
            b4:
                return",
            "f0: main, r0-r1 int
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b7 else b2
            b2:
                if within [0..2] then b3 else b5
            b3:
                const r1, -1
                limit r1, [0], 1, 0
                limit r1, [1], 1, -1
                if is_zero r1 then b5 else b4
            b4:
                tally_series t0, r1, [0], 0, 1, 0
                add_times [0], r1, -1
                add_times [1], r1, -1
                assign [2], [0], 2, 0
                if cell_is [0], 0 then b7 else b5
            b5:
                tally t0
                add [0], -1
                add [1], -1
                assign [2], [0], 2, 0
                if cell_is [1], 0 then b6 else b1
            b6:
                load r0, [0]
                goto b1
            b7:
                return",
        );
    }

    #[test]
    fn keeps_a_loop_with_only_its_own_counter() {
        assert_unchanged(
            simplified(on_unknown_tape(add_shortcuts)),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b4 else b2
            b2:
                add [0], -1
                if cell_is [1], 0 then b3 else b1
            b3:
                load r0, [0]
                goto b1
            b4:
                return",
        );
    }

    #[test]
    fn keeps_a_loop_whose_second_counter_may_jump_over_zero() {
        assert_unchanged(
            simplified(on_unknown_tape(add_shortcuts)),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b4 else b2
            b2:
                add [0], -1
                add [1], -2
                if cell_is [1], 0 then b3 else b1
            b3:
                load r0, [0]
                goto b1
            b4:
                return",
        );
    }

    #[test]
    fn keeps_a_loop_with_output_on_every_path() {
        assert_unchanged(
            simplified(on_unknown_tape(add_shortcuts)),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b4 else b2
            b2:
                add [0], -1
                add [1], -1
                write_integer r0
                if cell_is [1], 0 then b3 else b1
            b3:
                load r0, [0]
                goto b1
            b4:
                return",
        );
    }

    #[test]
    fn keeps_a_loop_that_launches_arrows() {
        assert_unchanged(
            simplified(on_unknown_tape(add_shortcuts)),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b4 else b2
            b2:
                add [0], -1
                add [1], -1
                count 1
                if cell_is [1], 0 then b3 else b1
            b3:
                load r0, [0]
                goto b1
            b4:
                return",
        );
    }

    #[test]
    fn keeps_an_unbalanced_loop() {
        assert_unchanged(
            simplified(on_unknown_tape(add_shortcuts)),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b4 else b2
            b2:
                add [0], -1
                add [2], -1
                move 1
                if cell_is [1], 0 then b3 else b1
            b3:
                load r0, [0]
                goto b1
            b4:
                return",
        );
    }
}
