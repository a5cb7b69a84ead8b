//! Closed forms for division and remainder loops.
//!
//! Such a loop has two paths. The *common* one counts a copy of the divisor down. When that runs
//! out the *rare* one refills it, and adds one to the quotient. Call a run of common iterations and
//! the rare one after it a *period*. If every period leaves the cells that decide its length as it
//! found them, all periods have the same length and add the same amounts. One division then gives
//! the number of whole periods, and the shortcut applies them all at once.

use std::collections::{BTreeMap, BTreeSet};

use auph_vm::arrows::Sentinel;
use auph_vm::bytecode::{Bits, Cell, Op, Register, Test, Type};

use super::affine::{Affine, CellUpdates};
use super::cell_loop::CellLoop;
use super::iteration_counters::IterationCounters;
use super::loop_paths::{Condition, Path, limit};
use super::pointer_regions::Extent;
use super::program_summary::ProgramSummary;
use crate::ir::{Block, BlockId, Function, Terminator};

/// Constants are propagated through a period in this many rounds.
const ROUNDS: usize = 3;

/// The path that iteration skipping has found a shortcut for.
pub(super) struct CommonPath<'a> {
    pub(super) path: &'a Path,
    /// What each iteration adds to each induction cell.
    pub(super) deltas: &'a BTreeMap<Cell, u64>,
}

/// Every expression is in terms of the cells at the start of a period.
#[derive(Default)]
pub(super) struct Period {
    extent: Extent,
    /// The cells that have the same constant at the start of every period.
    constants: BTreeMap<Cell, u64>,
    /// What a period adds to each cell that it changes. No delta depends on such a cell.
    deltas: BTreeMap<Cell, Affine>,
    /// The cells that a period overwrites and never reads.
    scratch: Vec<(Cell, Affine)>,
    /// How many common iterations a period has.
    run_length: Affine,
    /// Tests that are the same in every period, each with the outcome that it needs.
    checks: Vec<(Test, bool)>,
    /// For each test that every iteration brings closer to failing, the iterations until it does.
    countdowns: BTreeSet<Affine>,
    /// Likewise for the tests that start afresh in each period. They must last a whole run.
    run_limits: BTreeSet<Affine>,
    common_counters: IterationCounters,
    rare_counters: IterationCounters,
}

impl Period {
    /// Tries each of the common path's tests as the one that ends a run.
    pub(super) fn find(
        common: &CommonPath<'_>,
        rare: &Path,
        summary: &ProgramSummary,
    ) -> Option<Self> {
        if !rare.iteration.is_balanced() || rare.iteration.launches > 0 {
            return None;
        }
        let mut lengths = common.path.conditions.iter().filter_map(|it| common.countdown(it));
        lengths.find_map(|run_length| Self::of(common, rare, &run_length, summary))
    }

    fn of(
        common: &CommonPath<'_>,
        rare: &Path,
        run_length: &Affine,
        summary: &ProgramSummary,
    ) -> Option<Self> {
        let after_run = |expr: &Affine| {
            expr.substitute(|cell| {
                Some(Affine::of(cell).plus(run_length, *common.deltas.get(&cell)?))
            })
        };
        let mut updates = CellUpdates::default();
        for &cell in common.deltas.keys().chain(rare.iteration.updates.0.keys()) {
            updates.set(cell, after_run(&rare.iteration.updates.value_of(cell)));
        }
        let at_rare = |it: &Condition| Condition { expr: after_run(&it.expr), ..*it };
        let rare_conditions: Vec<_> = rare.conditions.iter().map(at_rare).collect();
        let (counting, invariant): (Vec<_>, Vec<_>) = (common.path.conditions.iter())
            .map(|it| Condition { expr: common.path.iteration.after_resets(&it.expr), ..*it })
            .partition(|it| common.countdown(it).is_some());

        let mut period = Self { extent: common.path.iteration.extent, ..Self::default() };
        period.extent.include(rare.iteration.extent);
        let mut read = common.path.cells_read();
        read.extend(rare.cells_read());
        // Whether a run is empty is unknown, so the cells that it overwrites must not matter.
        for cell in common.overwritten() {
            if read.contains(&cell) || !rare.iteration.updates.0.contains_key(&cell) {
                period.constants.insert(cell, common.path.iteration.reset_value(cell)?);
            }
        }
        period.find_constants(&updates, invariant.iter().chain(&rare_conditions), summary)?;
        period.find_deltas(&updates, &read)?;
        period.run_length = period.invariant(run_length)?;

        for condition in &invariant {
            period.check(condition, summary)?;
        }
        for condition in &counting {
            period.add_limit(&common.countdown(condition)?)?;
        }
        for (condition, at_rare) in rare.conditions.iter().zip(&rare_conditions) {
            if period.check(at_rare, summary).is_none() {
                let countdown = period.folded(&common.countdown(condition)?);
                period.is_countdown(&countdown).then(|| period.countdowns.insert(countdown))?;
            }
        }
        period.common_counters = common.path.iteration.counters.map(|expr| period.folded(expr));
        period.rare_counters = rare.iteration.counters.map(|expr| period.folded(&after_run(expr)));
        let is_steady = |expr: &Affine| expr.terms.keys().all(|it| !common.deltas.contains_key(it));
        let counted = || period.common_counters.exprs().chain(period.rare_counters.exprs());
        let is_complete = !period.countdowns.is_empty()
            && common.path.iteration.counters.exprs().all(is_steady)
            && counted().all(|expr| period.invariant(expr).is_some());
        is_complete.then_some(period)
    }

    fn folded(&self, expr: &Affine) -> Affine {
        expr.substitute(|cell| self.constants.get(&cell).copied().map(Affine::constant))
    }

    /// The expression with the constants folded in, if it is the same in every period and has at
    /// most one term.
    fn invariant(&self, expr: &Affine) -> Option<Affine> {
        let expr = self.folded(expr);
        let is_invariant = expr.terms.keys().all(|cell| !self.deltas.contains_key(cell));
        (is_invariant && expr.terms.len() <= 1).then_some(expr)
    }

    /// Guesses the constants from the cells that a period resets or tests for equality. The guess is
    /// checked at run time, and here it is proved that a period keeps it true.
    fn find_constants<'a>(
        &mut self,
        updates: &CellUpdates,
        conditions: impl Iterator<Item = &'a Condition> + Clone,
        summary: &ProgramSummary,
    ) -> Option<()> {
        for _ in 0..ROUNDS {
            for condition in conditions.clone().filter(|it| it.is_zero) {
                self.constants.extend(self.folded(&condition.expr).solve());
            }
            for (&cell, expr) in updates.0.iter() {
                if let Some(value) = self.folded(expr).as_constant() {
                    self.constants.entry(cell).or_insert(value);
                }
            }
        }
        for (&cell, &value) in &self.constants {
            self.folded(&updates.value_of(cell)).as_constant().filter(|&after| after == value)?;
            let holds = Condition { expr: Affine::of(cell).minus(value), is_zero: true };
            self.checks.push(holds.as_test(summary)?);
        }
        Some(())
    }

    fn find_deltas(&mut self, updates: &CellUpdates, read: &BTreeSet<Cell>) -> Option<()> {
        for (&cell, expr) in updates.0.iter().filter(|it| !self.constants.contains_key(it.0)) {
            let expr = self.folded(expr);
            if !read.contains(&cell) {
                self.scratch.push((cell, expr));
            } else if expr != Affine::of(cell) {
                self.deltas.insert(cell, expr.delta(cell));
            }
        }
        let mut sources = self.deltas.values().flat_map(|delta| delta.terms.keys());
        sources.all(|source| !self.deltas.contains_key(source)).then_some(())
    }

    /// Requires a condition that is the same in every period. Returns `None` if it is not one.
    fn check(&mut self, condition: &Condition, summary: &ProgramSummary) -> Option<()> {
        let condition = Condition { expr: self.invariant(&condition.expr)?, ..*condition };
        if let Some(bits) = condition.expr.as_constant() {
            return (summary.compare(bits, Sentinel::ZERO)? == condition.is_zero).then_some(());
        }
        let test = condition.as_test(summary)?;
        if !self.checks.contains(&test) {
            self.checks.push(test);
        }
        Some(())
    }

    /// Whether a period takes its own length off the expression.
    fn is_countdown(&self, expr: &Affine) -> bool {
        let after = expr.substitute(|cell| Some(Affine::of(cell).plus(self.deltas.get(&cell)?, 1)));
        after.plus(&self.run_length, 1) == expr.clone().minus(1)
    }

    /// `iterations` is how many common iterations one of their tests allows.
    fn add_limit(&mut self, iterations: &Affine) -> Option<()> {
        let iterations = self.folded(iterations);
        if self.invariant(&iterations).is_none() {
            self.is_countdown(&iterations).then(|| self.countdowns.insert(iterations))?;
        } else if iterations != self.run_length && iterations != Affine::constant(u64::MAX) {
            self.run_limits.insert(iterations);
        }
        Some(())
    }

    /// Builds the shortcut, and returns its first block. It continues at `next`, or leaves the loop.
    pub(super) fn build(
        &self,
        function: &mut Function,
        cell_loop: CellLoop,
        next: BlockId,
    ) -> BlockId {
        let origin = function[cell_loop.header].origin;
        let [periods, run_length, temporary] = [(); 3].map(|()| function.add_register(Type::Int));
        let skip = self.skip(periods, run_length, temporary);
        let mut first = function.add_block(Block::new(skip, cell_loop.exit_test(next), origin));
        let mut prepend = |ops: Vec<Op>, test, outcome| {
            let (yes, no) = if outcome { (first, next) } else { (next, first) };
            let block = Block::new(ops, Terminator::Branch { test, yes, no }, origin);
            first = function.add_block(block);
        };

        let mut count = minimum(periods, &self.countdowns);
        count.extend([
            Op::Linear { to: temporary, from: run_length, factor: 1, amount: 1 },
            Op::Quotient { to: periods, left: periods, right: temporary },
        ]);
        let mut measure = minimum(run_length, [&self.run_length]);
        if self.run_limits.is_empty() {
            measure.extend(count);
            prepend(measure, Test::IsZero { value: periods }, false);
        } else {
            prepend(count, Test::IsZero { value: periods }, false);
            measure.extend(minimum(temporary, self.run_limits.iter().chain([&self.run_length])));
            prepend(measure, Test::Equal { left: temporary, right: run_length }, true);
        }
        for &(test, outcome) in self.checks.iter().rev() {
            prepend(Vec::new(), test, outcome);
        }
        function.add_block(Block::new([], self.extent.guard(0, first, next), origin))
    }

    /// The effect of so many periods, at least one.
    fn skip(&self, periods: Register, run_length: Register, temporary: Register) -> Vec<Op> {
        let tallies = |counters: &IterationCounters, times| {
            counters.series(times, &CellUpdates::default()).expect("each has at most one term")
        };
        let mut ops = tallies(&self.common_counters, temporary);
        if !ops.is_empty() {
            ops.insert(0, Op::Product { to: temporary, left: periods, right: run_length });
        }
        ops.extend(tallies(&self.rare_counters, periods));

        for (&cell, delta) in &self.deltas {
            let amount = Bits(delta.constant);
            ops.extend((amount.0 != 0).then_some(Op::AddTimes { cell, times: periods, amount }));
            for (&source, &factor) in delta.terms.iter() {
                ops.extend([
                    Op::Load { to: temporary, cell: source },
                    Op::Product { to: temporary, left: temporary, right: periods },
                    Op::AddTimes { cell, times: temporary, amount: Bits(factor) },
                ]);
            }
        }
        let before_last = |cell| Some(Affine::of(cell).plus(self.deltas.get(&cell)?, u64::MAX));
        for (cell, expr) in &self.scratch {
            ops.extend(expr.substitute(before_last).store_in(*cell));
        }
        ops
    }
}

/// Sets a register to the least of some wrapped values. Division is signed, so it is capped at
/// `i64::MAX`. That only ever makes the number of periods smaller: a capped run gives none.
fn minimum<'a>(to: Register, values: impl IntoIterator<Item = &'a Affine>) -> Vec<Op> {
    let limits = values.into_iter().map(|value| limit(to, value));
    [Op::Const { to, value: i64::MAX }].into_iter().chain(limits).collect()
}

impl CommonPath<'_> {
    /// How many common iterations it takes for the condition to become false, if they change it.
    fn countdown(&self, condition: &Condition) -> Option<Affine> {
        let expr = self.path.iteration.after_resets(&condition.expr);
        Condition { expr, ..*condition }.countdown(self.deltas)
    }

    /// The cells that change, but not by a constant.
    fn overwritten(&self) -> impl Iterator<Item = Cell> {
        let changed = self.path.iteration.steady_updates().0.into_iter().map(|(cell, _)| cell);
        changed.filter(|cell| !self.deltas.contains_key(cell))
    }
}

#[cfg(test)]
mod tests {
    use auph_vm::bytecode::Op;

    use crate::ir::Program;
    use crate::opt::tape::iteration_skipping::add_shortcuts;
    use crate::opt::tape::testing::{on_unknown_tape, simplified};
    use crate::opt::testing::{assert_rewrites, parse};

    /// Counts cells 0 and 1 down, and runs `rare` when cell 1 reaches zero.
    fn countdown(common: &str, rare: &str) -> String {
        format!(
            "f0: main
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b4 else b2
            b2:
                {common}
                add [0], -1
                add [1], -1
                if cell_is [1], 0 then b3 else b1
            b3:
                {rare}
                goto b1
            b4:
                return"
        )
    }

    fn divides(common: &str, rare: &str) -> bool {
        let mut program: Program = parse(&countdown(common, rare));
        on_unknown_tape(add_shortcuts)(&mut program);
        program.functions[0].ops().any(|op| matches!(op, Op::Quotient { .. }))
    }

    #[test]
    fn divides_by_a_cell() {
        assert_rewrites(
            simplified(on_unknown_tape(add_shortcuts)),
            &countdown("add [2], 1", "assign [1], [2], 1, 0\nset [2], 0\nadd [3], 1"),
            "f0: main, r0-r3 int
            b0:
                goto b1
            b1:
                if cell_is [0], 0 then b11 else b2
            b2:
                if within [0..3] then b3 else b6
            b3:
                if cell_is [2], 0 then b4 else b6
            b4:
                const r2, 9223372036854775807
                limit r2, [1], 1, -1
                const r1, 9223372036854775807
                limit r1, [0], 1, 0
                linear r3, r2, 1, 1
                quotient r1, r1, r3
                if is_zero r1 then b6 else b5
            b5:
                load r3, [1]
                product r3, r3, r1
                add_times [0], r3, -1
                add_times [3], r1, 1
                if cell_is [0], 0 then b11 else b6
            b6:
                if within [0..2] then b7 else b9
            b7:
                const r0, -1
                limit r0, [0], 1, 0
                limit r0, [1], 1, -1
                if is_zero r0 then b9 else b8
            b8:
                add_times [0], r0, -1
                add_times [1], r0, -1
                add_times [2], r0, 1
                if cell_is [0], 0 then b11 else b9
            b9:
                add [2], 1
                add [0], -1
                add [1], -1
                if cell_is [1], 0 then b10 else b1
            b10:
                assign [1], [2], 1, 0
                set [2], 0
                add [3], 1
                goto b1
            b11:
                return",
        );
    }

    #[test]
    fn divides_by_a_constant() {
        assert!(divides("", "set [1], 10\nadd [2], 1"));
        assert!(divides("tally t0", "tally t1\nset [1], 10"));
    }

    #[test]
    fn keeps_periods_whose_length_changes() {
        assert!(!divides("add [2], 1", "assign [1], [2], 1, 1\nset [2], 0"));
        assert!(!divides("add [2], 1", "assign [1], [2], 1, 0"));
    }

    #[test]
    fn keeps_a_rare_path_that_changes_the_dividend() {
        assert!(!divides("", "set [1], 10\nadd [0], 3"));
    }

    #[test]
    fn keeps_a_sum_of_the_dividends() {
        assert!(!divides("", "set [1], 10\nadd_scaled [2], [0], 1"));
    }

    #[test]
    fn keeps_a_count_that_varies_within_a_run() {
        assert!(!divides("tally_cell t0, [1], 1, 0", "set [1], 10"));
    }
}
