//! Iteration skipping: fast-forwards loops that contain branches.
//!
//! Division, comparison and similar loops count several cells down together, and take another path
//! only when one reaches zero. Until then every iteration takes the same path and adds the same
//! amounts. This pass adds a shortcut to the loop, which computes how many iterations remain before
//! some test on that path changes its outcome, and applies them all at once.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use auph_vm::arrows::Sentinel;
use auph_vm::bytecode::{Bits, Cell, Op, Register, Test, Type};

use super::abstract_state::AbstractState;
use super::affine::{Affine, modular_inverse};
use super::cell_loop::CellLoop;
use super::iteration::Iteration;
use super::pointer_regions::Extent;
use super::program_summary::ProgramSummary;
use crate::ir::{Block, BlockId, Function, Terminator};

/// The most statements and blocks that the search visits in one loop.
const MAX_SEARCH_SIZE: usize = 400;
const MAX_CONDITIONS: usize = 6;

pub(super) fn add_shortcuts(function: &mut Function, on_entry: &AbstractState<'_>) {
    for cell_loop in CellLoop::all(function) {
        if let Some(shortcut) = search(function, cell_loop, on_entry.summary) {
            shortcut.build(function, cell_loop);
        }
    }
}

/// A path condition, in terms of the cells' values at the start of the iteration.
#[derive(Clone)]
struct Condition {
    expr: Affine,
    is_zero: bool,
}

/// A path through a loop's body, executed symbolically up to some statement.
#[derive(Clone)]
struct Path {
    iteration: Iteration,
    conditions: Vec<Condition>,
    block: BlockId,
    statement: usize,
}

/// Tries the paths with the fewest conditions first.
fn search(function: &Function, cell_loop: CellLoop, summary: &ProgramSummary) -> Option<Shortcut> {
    let mut iteration = Iteration::default();
    let running = Condition {
        expr: iteration.read_cell(Cell::CURRENT).minus(cell_loop.sentinel.bits()),
        is_zero: false,
    };
    let start = Path { iteration, conditions: vec![running], block: cell_loop.body, statement: 0 };
    let mut paths =
        VecDeque::from_iter(summary.is_representable(cell_loop.sentinel).then_some(start));

    for _ in 0..MAX_SEARCH_SIZE {
        let mut path = paths.pop_front()?;
        if path.block == cell_loop.header {
            match Shortcut::of(&path, summary) {
                None => continue,
                found => return found,
            }
        }
        match path.advance(&function[path.block], summary) {
            Some(Advance::Straight) => paths.push_front(path),
            Some(Advance::Split(other)) => paths.extend([path, *other]),
            None => {}
        }
    }
    None
}

enum Advance {
    Straight,
    /// A test could go either way. This is the path for the other outcome.
    Split(Box<Path>),
}

impl Path {
    /// Executes one statement or terminator. Returns `None` if the path must be abandoned.
    fn advance(&mut self, block: &Block, summary: &ProgramSummary) -> Option<Advance> {
        // Tallies do not count against the search limit, so that profiled code is optimised alike.
        while let Some(&tally) =
            block.statements.get(self.statement).filter(|it| it.op.is_for_profile())
        {
            self.iteration.execute(tally)?;
            self.statement += 1;
        }
        if let Some(&statement) = block.statements.get(self.statement) {
            let Op::Scan { stride, until } = statement.op else {
                self.iteration.execute(statement)?;
                self.statement += 1;
                return Some(Advance::Straight);
            };
            let expr = self.iteration.read_cell(Cell::CURRENT).minus(until.0);
            return self.split(expr, summary, |path, is_found| {
                path.statement += usize::from(is_found);
                path.iteration.move_by(if is_found { 0 } else { stride.get().into() })
            });
        }
        self.statement = 0;
        match self.iteration.execute_terminator(block.terminator) {
            Terminator::Jump(next) => {
                self.block = next;
                Some(Advance::Straight)
            }
            Terminator::Branch { test: Test::CellIs { cell, sentinel }, yes, no }
                if summary.is_representable(sentinel) =>
            {
                let expr = self.iteration.read_cell(cell).minus(sentinel.bits());
                self.split(expr, summary, |path, is_stop| {
                    path.block = if is_stop { yes } else { no };
                    Some(())
                })
            }
            _ => None,
        }
    }

    /// Proceeds according to whether `expr` is zero, and splits the path if that is unknown.
    fn split(
        &mut self,
        expr: Affine,
        summary: &ProgramSummary,
        proceed: impl Fn(&mut Self, bool) -> Option<()>,
    ) -> Option<Advance> {
        let known = match expr.as_constant() {
            Some(bits) => Some(summary.compare(bits, Sentinel::ZERO)?),
            None => {
                self.conditions.iter().find(|known| known.expr == expr).map(|known| known.is_zero)
            }
        };
        if let Some(is_zero) = known {
            return proceed(self, is_zero).map(|()| Advance::Straight);
        }
        if self.conditions.len() == MAX_CONDITIONS {
            return None;
        }
        let mut other = self.clone();
        for (path, is_zero) in [(self, false), (&mut other, true)] {
            path.conditions.push(Condition { expr: expr.clone(), is_zero });
            proceed(path, is_zero)?;
        }
        Some(Advance::Split(Box::new(other)))
    }
}

#[derive(Default)]
struct Shortcut {
    extent: Extent,
    /// Tests that are invariant along the path, each with the outcome that the path needs.
    checks: Vec<(Test, bool)>,
    /// For each other test, the iterations until its outcome changes, as `cell * factor + amount`.
    limits: Vec<(Cell, Bits, Bits)>,
    /// What each iteration adds to each induction cell.
    deltas: BTreeMap<Cell, u64>,
    /// Stores what the last iteration leaves in the scratch cells, computed from the induction
    /// cells.
    final_stores: Vec<Op>,
    /// Kept for its tallies.
    iteration: Iteration,
}

impl Shortcut {
    fn of(Path { iteration, conditions, .. }: &Path, summary: &ProgramSummary) -> Option<Self> {
        if !iteration.is_balanced() || iteration.launches > 0 {
            return None;
        }
        let mut shortcut =
            Self { extent: iteration.extent, iteration: iteration.clone(), ..Self::default() };
        iteration.tallies(Register(0))?;
        let exprs = iteration.exprs().chain(conditions.iter().map(|condition| &condition.expr));
        let read: BTreeSet<Cell> = exprs.flat_map(|expr| expr.terms.keys().copied()).collect();

        let mut scratch = Vec::new();
        for (cell, expr) in iteration.steady_updates().0 {
            match (expr.delta(cell).as_constant(), iteration.reset_value(cell)) {
                (Some(delta), _) => drop(shortcut.deltas.insert(cell, delta)),
                _ if !read.contains(&cell) => scratch.push((cell, expr)),
                (None, reset) => shortcut.check(&Affine::of(cell).minus(reset?), true, summary)?,
            }
        }
        for (cell, expr) in scratch {
            let before_last_iteration =
                |source| Some(Affine::of(source).minus(*shortcut.deltas.get(&source)?));
            shortcut.final_stores.extend(expr.substitute(before_last_iteration).store_in(cell));
        }
        for Condition { expr, is_zero } in conditions {
            let expr = iteration.after_resets(expr);
            shortcut.require(&expr, *is_zero, summary)?;
        }
        // If only the loop's own counter limits the path, nothing suggests that it is the common
        // one.
        (shortcut.limits.len() > 1).then_some(shortcut)
    }

    /// Adds the check or limit that makes `expr` zero, or non-zero, in every skipped iteration.
    fn require(&mut self, expr: &Affine, is_zero: bool, summary: &ProgramSummary) -> Option<()> {
        if let Some(bits) = expr.as_constant() {
            return (summary.compare(bits, Sentinel::ZERO)? == is_zero).then_some(());
        }
        let (cell, factor) = expr.only_term()?;
        let Some(delta) = self.deltas.get(&cell) else {
            return self.check(expr, is_zero, summary);
        };
        let scale =
            modular_inverse(delta.wrapping_mul(factor).wrapping_neg()).filter(|_| !is_zero)?;
        self.limits.push((
            cell,
            Bits(factor.wrapping_mul(scale)),
            Bits(expr.constant.wrapping_mul(scale)),
        ));
        Some(())
    }

    fn check(&mut self, expr: &Affine, is_zero: bool, summary: &ProgramSummary) -> Option<()> {
        let (cell, factor) = expr.only_term()?;
        let solution = expr.constant.wrapping_neg().wrapping_mul(modular_inverse(factor)?);
        let sentinel = Sentinel::new(solution.into())
            .filter(|&sentinel| summary.is_representable(sentinel))?;
        self.checks.push((Test::CellIs { cell, sentinel }, is_zero));
        Some(())
    }

    /// Inserts the shortcut between the loop's test and its body. One real iteration follows it.
    fn build(self, function: &mut Function, cell_loop: CellLoop) {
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
        let guard = function.add_block(Block::new([], self.extent.guard(0, next, body), origin));
        function[cell_loop.header].terminator = cell_loop.exit_test(guard);
    }

    fn count(&self, iterations: Register) -> impl Iterator<Item = Op> {
        let limit = move |&(cell, factor, amount)| Op::Limit { iterations, cell, factor, amount };
        [Op::Const { to: iterations, value: -1 }].into_iter().chain(self.limits.iter().map(limit))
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
