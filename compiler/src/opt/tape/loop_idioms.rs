//! Loop idiom recognition: replaces a loop by a `scan` or by a closed form.
//!
//! A loop that only moves is a scan. A balanced loop that adds an odd constant to its counter cell
//! has a computable trip count, so each cell that changes by a loop-invariant amount gets one
//! multiplication. That covers clear, copy and multiply loops and, since inner loops go first,
//! nests of them. The original loop stays as the slow path, for when the guard fails near an end of
//! the tape.

use auph_vm::arrows::Sentinel;
use auph_vm::bytecode::{Bits, Cell, Op, Stride, Test, Type};

use super::abstract_state::AbstractState;
use super::affine::{Affine, modular_inverse};
use super::cell_loop::CellLoop;
use super::iteration::Iteration;
use super::program_summary::ProgramSummary;
use crate::ir::{Block, Function, Statement, Terminator};

/// The most statements and blocks that are executed symbolically for one loop.
const MAX_BODY_SIZE: usize = 512;

const COUNTER: Cell = Cell::CURRENT;

pub(super) fn replace(function: &mut Function, on_entry: &AbstractState<'_>) {
    replace_loops(CellLoop::all(function), function, on_entry.summary);
}

/// Replaces only loops whose body is one block. These are most of a program's loops, and need no
/// context. Doing them before inlining does each once, and leaves less code for every later pass.
pub(super) fn replace_innermost(function: &mut Function, on_entry: &AbstractState<'_>) {
    let mut loops = CellLoop::all(function);
    loops.retain(|it| function[it.body].terminator == Terminator::Jump(it.header));
    replace_loops(loops, function, on_entry.summary);
}

fn replace_loops(loops: Vec<CellLoop>, function: &mut Function, summary: &ProgramSummary) {
    for cell_loop in loops {
        if cell_loop.replace_with_scan(function, summary).is_none() {
            cell_loop.replace_with_closed_form(function, summary);
        }
    }
}

impl CellLoop {
    /// The body may also add a constant before its move and subtract it after. That is how a loop
    /// that can only stop at zero searches for another value.
    fn replace_with_scan(self, function: &mut Function, summary: &ProgramSummary) -> Option<()> {
        let body = &function[self.body];
        if body.terminator != Terminator::Jump(self.header) {
            return None;
        }
        let (mut stride, mut added_before, mut added_after) = (0_i64, 0_u64, 0_u64);
        let mut tallies = Vec::new();
        for statement in &body.statements {
            match statement.op {
                // A scan that fails would skip the tallies after it.
                Op::Tally { tally } if !summary.has_fence => tallies.push(tally),
                Op::Move { by }
                    if added_after == 0 && (stride == 0 || (stride < 0) == (by < 0)) =>
                {
                    stride = stride.checked_add(by)?;
                }
                Op::Add { cell: COUNTER, amount } => {
                    let total = if stride == 0 { &mut added_before } else { &mut added_after };
                    *total = total.wrapping_add(amount.0);
                }
                _ => return None,
            }
        }
        let stride = Stride::new(stride.try_into().ok()?)
            .filter(|_| added_before == added_after.wrapping_neg())?;
        let add = |amount| Op::Add { cell: COUNTER, amount: Bits(amount) };
        let scan =
            Op::Scan { stride, until: Bits(self.sentinel.bits().wrapping_add(added_before)) };
        let from = (!tallies.is_empty()).then_some(Op::TallyFrom { cell: COUNTER });
        let tallies =
            tallies.into_iter().map(|tally| Op::TallyTravel { tally, cell: COUNTER, stride });
        let ops = from
            .into_iter()
            .chain([add(added_before), scan])
            .chain(tallies)
            .chain([add(added_after)]);

        // If a cell cannot hold the sentinel the loop never ends, so the test must be repeated.
        let (replaced, next) = match summary.is_representable(self.sentinel) {
            true => (self.header, self.exit),
            false => (function.add_block(Block::default()), self.header),
        };
        let header = &mut function[self.header];
        header.terminator = self.exit_test(replaced);
        function[replaced] = Block::new(ops, Terminator::Jump(next), header.origin);
        Some(())
    }

    fn replace_with_closed_form(
        self,
        function: &mut Function,
        summary: &ProgramSummary,
    ) -> Option<()> {
        let (iteration, first_iteration) = self.execute_body(function, summary)?;
        let closed_form = ClosedForm::of(&iteration, self.sentinel, function)?;
        let original = function[self.header].clone();
        let origin = original.origin;

        // If a cell cannot hold the sentinel the loop never ends, so the test must be repeated.
        let terminates = summary.is_representable(self.sentinel);
        let tested = function.add_block(Block::default());
        let next = Terminator::Jump(if terminates { self.exit } else { tested });
        let mut replacement = Block::new(closed_form.ops, next, origin);
        if closed_form.needs_peeling {
            replacement.statements.splice(..0, first_iteration);
        }
        let replacement = function.add_block(replacement);
        let terminator = match terminates && closed_form.allows_zero_trips {
            true => Terminator::Jump(replacement),
            false => self.exit_test(replacement),
        };
        function[tested] = Block::new([], terminator, origin);

        let slow = function.add_block(original);
        function[self.header].terminator = iteration.extent.guard(0, tested, slow);
        Some(())
    }

    /// Executes the body symbolically, if it has a single path and is balanced. Also returns its
    /// statements, with the moves folded into offsets.
    fn execute_body(
        self,
        function: &Function,
        summary: &ProgramSummary,
    ) -> Option<(Iteration, Vec<Statement>)> {
        let (mut iteration, mut statements) = (Iteration::default(), Vec::new());
        let (mut id, mut budget) = (self.body, MAX_BODY_SIZE);
        while id != self.header {
            let block = &function[id];
            budget = budget.checked_sub(block.size() + 1)?;
            for &statement in &block.statements {
                statements.extend(iteration.execute(statement)?);
            }
            id = match iteration.execute_terminator(block.terminator) {
                Terminator::Jump(next) => next,
                Terminator::Branch { test: Test::CellIs { cell, sentinel }, yes, no } => {
                    if summary.compare(iteration.read_cell(cell).as_constant()?, sentinel)? {
                        yes
                    } else {
                        no
                    }
                }
                _ => return None,
            };
        }
        iteration.is_balanced().then_some((iteration, statements))
    }
}

/// The effect of all of a loop's iterations.
struct ClosedForm {
    ops: Vec<Op>,
    /// Whether `ops` are valid only after a first, peeled iteration has reset the scratch cells.
    needs_peeling: bool,
    /// Whether `ops` change nothing if the trip count is zero, so that no test is needed.
    allows_zero_trips: bool,
}

impl ClosedForm {
    fn of(iteration: &Iteration, sentinel: Sentinel, function: &mut Function) -> Option<Self> {
        let steady = iteration.steady_updates();
        let mut read = iteration.exprs().flat_map(|expr| expr.terms.keys());
        let needs_peeling = read.any(|&cell| iteration.reset_value(cell).is_some());
        let counter_delta = steady.0.get(&COUNTER)?.delta(COUNTER).as_constant()?;
        let (mut ops, scale) = trip_count(counter_delta, sentinel, iteration.launches)?;
        let is_invariant =
            |expr: &Affine| expr.terms.keys().all(|source| !steady.0.contains_key(source));

        let mut allows_zero_trips = !needs_peeling;
        for (&cell, expr) in steady.0.iter().filter(|(cell, _)| **cell != COUNTER) {
            let delta = expr.delta(cell);
            if is_invariant(&delta) {
                ops.extend(add_per_iteration(cell, &delta, scale));
            } else if needs_peeling {
                iteration.reset_value(cell)?;
            } else if is_invariant(expr) {
                ops.extend(expr.store_in(cell));
                allows_zero_trips = false;
            } else {
                return None;
            }
        }
        ops.push(Op::Set { cell: COUNTER, value: Bits(sentinel.bits()) });
        ops.splice(..0, tally_iterations(iteration, counter_delta, sentinel, function)?);
        Some(Self { ops, needs_peeling, allows_zero_trips })
    }
}

/// Returns operations and a factor. After the operations, the counter times the factor is the
/// remaining trip count.
fn trip_count(counter_delta: u64, sentinel: Sentinel, launches: u32) -> Option<(Vec<Op>, u64)> {
    let scale = modular_inverse(counter_delta.wrapping_neg())?;
    let amount = Bits(sentinel.bits().wrapping_neg());
    let mut ops = Vec::from_iter((amount.0 != 0).then_some(Op::Add { cell: COUNTER, amount }));
    if launches == 0 {
        return Some((ops, scale));
    }
    ops.push(Op::Assign { cell: COUNTER, source: COUNTER, factor: Bits(scale), amount: Bits(0) });
    ops.push(Op::CountIterations { iterations: COUNTER, launches });
    Some((ops, 1))
}

/// For profiling: the tallies of all the remaining iterations.
fn tally_iterations(
    iteration: &Iteration,
    counter_delta: u64,
    sentinel: Sentinel,
    function: &mut Function,
) -> Option<Vec<Op>> {
    let scale = modular_inverse(counter_delta.wrapping_neg())?;
    let remaining = Affine::default().plus(&Affine::of(COUNTER).minus(sentinel.bits()), scale);
    iteration.steady_counters().plain(&remaining).or_else(|| {
        let iterations = function.add_register(Type::Int);
        let count = Op::Limit {
            iterations,
            cell: COUNTER,
            factor: Bits(scale),
            amount: Bits(remaining.constant),
        };
        Some(
            [vec![Op::Const { to: iterations, value: -1 }, count], iteration.tallies(iterations)?]
                .concat(),
        )
    })
}

fn add_per_iteration(cell: Cell, delta: &Affine, scale: u64) -> impl Iterator<Item = Op> {
    let scaled = move |factor: u64| Bits(factor.wrapping_mul(scale));
    let factor = scaled(delta.constant);
    let constant = (factor.0 != 0).then_some(Op::AddScaled { cell, source: COUNTER, factor });
    let product = move |(&right, &factor)| Op::AddProduct {
        cell,
        left: COUNTER,
        right,
        factor: scaled(factor),
    };
    delta.terms.iter().map(product).chain(constant)
}

#[cfg(test)]
mod tests {
    use super::replace;
    use crate::opt::tape::testing::{on_unknown_tape, simplified, while_nonzero};
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    #[test]
    fn replaces_a_loop_of_moves_by_a_scan() {
        assert_rewrites(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["move 1", "move 2"]),
            "f0: main, r0 int
            b0:
                add [0], 0
                scan 3, 0
                add [0], 0
                return",
        );
    }

    #[test]
    fn scans_for_the_value_that_the_body_offsets_to_zero() {
        assert_rewrites(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["add [0], -1", "move -2", "add [0], 1"]),
            "f0: main, r0 int
            b0:
                add [0], -1
                scan -2, -1
                add [0], 1
                return",
        );
    }

    #[test]
    fn replaces_a_clear_loop_by_a_store() {
        assert_rewrites(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["add [0], -1"]),
            "f0: main, r0 int
            b0:
                set [0], 0
                return",
        );
    }

    #[test]
    fn guards_a_multiply_loop_and_keeps_it_as_the_slow_path() {
        assert_rewrites(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["add [0], -1", "move 2", "add [0], 3", "move -2"]),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if within [0..2] then b2 else b3
            b2:
                add_scaled [2], [0], 3
                set [0], 0
                goto b5
            b3:
                if cell_is [0], 0 then b5 else b4
            b4:
                add [0], -1
                move 2
                add [0], 3
                move -2
                goto b1
            b5:
                return",
        );
    }

    #[test]
    fn divides_by_an_odd_decrement_with_its_modular_inverse() {
        assert_rewrites(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["add [0], -3", "add [1], 3"]),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if within [0..1] then b2 else b3
            b2:
                add_scaled [1], [0], 1
                set [0], 0
                goto b5
            b3:
                if cell_is [0], 0 then b5 else b4
            b4:
                add [0], -3
                add [1], 3
                goto b1
            b5:
                return",
        );
    }

    #[test]
    fn multiplies_by_an_invariant_cell() {
        assert_rewrites(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["add [0], -1", "add_scaled [2], [1], 5"]),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if within [0..2] then b2 else b3
            b2:
                add_product [2], [0], [1], 5
                set [0], 0
                goto b5
            b3:
                if cell_is [0], 0 then b5 else b4
            b4:
                add [0], -1
                add_scaled [2], [1], 5
                goto b1
            b5:
                return",
        );
    }

    #[test]
    fn stores_a_constant_only_if_the_loop_would_run() {
        assert_rewrites(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["add [0], -1", "set [1], 9"]),
            "f0: main, r0 int
            b0:
                goto b1
            b1:
                if within [0..1] then b2 else b4
            b2:
                if cell_is [0], 0 then b6 else b3
            b3:
                set [1], 9
                set [0], 0
                goto b6
            b4:
                if cell_is [0], 0 then b6 else b5
            b5:
                add [0], -1
                set [1], 9
                goto b1
            b6:
                return",
        );
    }

    #[test]
    fn keeps_profile_counts() {
        assert_rewrites(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["tally t0", "add [0], -1"]),
            "f0: main, r0 int
            b0:
                tally_cell t0, [0], 1, 0
                set [0], 0
                return",
        );
    }

    #[test]
    fn keeps_a_loop_with_an_even_decrement_since_it_may_never_end() {
        assert_unchanged(simplified(on_unknown_tape(replace)), &while_nonzero(&["add [0], -2"]));
    }

    #[test]
    fn keeps_a_loop_with_output() {
        assert_unchanged(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["add [0], -1", "load r0, [0]", "write_integer r0"]),
        );
    }

    #[test]
    fn keeps_an_unbalanced_loop_that_changes_cells() {
        assert_unchanged(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["add [0], -1", "move 1"]),
        );
    }

    #[test]
    fn keeps_a_loop_whose_increment_varies() {
        assert_unchanged(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["add [0], -1", "add_scaled [1], [0], 1"]),
        );
    }

    #[test]
    fn does_not_scan_with_moves_in_both_directions() {
        assert_unchanged(
            simplified(on_unknown_tape(replace)),
            &while_nonzero(&["move -1", "move 2"]),
        );
    }
}
