//! Replaces whole loops by their effect.
//!
//! A loop that only moves is a scan. A loop that comes back to its cell and adds an odd number to
//! it makes a number of passes that can be worked out, so if its other cells grow steadily, each
//! gets one multiplication. That covers clearing, moving and multiplying, and, since inner loops
//! go first, nests of them. The loop itself stays, for when it is too near an end of the tape.

use auph_vm::arrows::Sentinel;
use auph_vm::bytecode::{Bits, Cell, Op, Stride, Test, Type};

use super::abstract_state::AbstractState;
use super::affine::{Form, inverse};
use super::iteration::{Iteration, Loop};
use super::program_summary::ProgramSummary;
use crate::ir::{Block, Function, Statement, Terminator};

/// How many statements and blocks of one pass are followed.
const LONGEST_PASS: usize = 512;

const COUNTER: Cell = Cell::CURRENT;

pub(super) fn replace(function: &mut Function, on_entry: &AbstractState<'_>) {
    for subject in Loop::all(function) {
        if subject.as_scan(function, on_entry.summary).is_none() {
            subject.as_formula(function, on_entry.summary);
        }
    }
}

impl Loop {
    /// A loop may also add to each cell as it arrives and take that off as it leaves, which is how
    /// one that can only stop at zero looks for another value.
    fn as_scan(self, function: &mut Function, summary: &ProgramSummary) -> Option<()> {
        let body = &function[self.body];
        if body.terminator != Terminator::Jump(self.head) {
            return None;
        }
        let (mut stride, mut leaving, mut arriving) = (0_i64, 0_u64, 0_u64);
        let mut tallies = Vec::new();
        for statement in &body.statements {
            match statement.op {
                Op::Tally { tally } => tallies.push(tally),
                Op::Move { by } if arriving == 0 && (stride == 0 || (stride < 0) == (by < 0)) => {
                    stride = stride.checked_add(by)?;
                }
                Op::Add { cell: COUNTER, amount } => {
                    let total = if stride == 0 { &mut leaving } else { &mut arriving };
                    *total = total.wrapping_add(amount.0);
                }
                _ => return None,
            }
        }
        let stride =
            Stride::new(stride.try_into().ok()?).filter(|_| leaving == arriving.wrapping_neg())?;
        let add = |amount| Op::Add { cell: COUNTER, amount: Bits(amount) };
        let scan = Op::Scan { stride, until: Bits(self.stop.bits().wrapping_add(leaving)) };
        let from = (!tallies.is_empty()).then_some(Op::TallyFrom { cell: COUNTER });
        let tallies =
            tallies.into_iter().map(|tally| Op::TallyTravel { tally, cell: COUNTER, stride });
        let ops =
            from.into_iter().chain([add(leaving), scan]).chain(tallies).chain([add(arriving)]);

        // If a cell cannot hold the stop, the loop never ends, and testing again sees to that.
        let (replaced, next) = match summary.always_holds(self.stop) {
            true => (self.head, self.exit),
            false => (function.add_block(Block::default()), self.head),
        };
        let head = &mut function[self.head];
        head.terminator = self.test_before(replaced);
        function[replaced] = Block::of(ops, Terminator::Jump(next), head.origin);
        Some(())
    }

    fn as_formula(self, function: &mut Function, summary: &ProgramSummary) -> Option<()> {
        let (iteration, one_pass) = self.follow(function, summary)?;
        let formula = Formula::of(&iteration, self.stop, function)?;
        let original = function[self.head].clone();
        let origin = original.origin;

        // If a cell cannot hold the stop, the loop never ends, and testing again sees to that.
        let ends = summary.always_holds(self.stop);
        let tested = function.add_block(Block::default());
        let next = Terminator::Jump(if ends { self.exit } else { tested });
        let mut all_passes = Block::of(formula.ops, next, origin);
        if formula.needs_first_pass {
            all_passes.statements.splice(..0, one_pass);
        }
        let all_passes = function.add_block(all_passes);
        let terminator = match ends && formula.allows_no_passes {
            true => Terminator::Jump(all_passes),
            false => self.test_before(all_passes),
        };
        function[tested] = Block::of([], terminator, origin);

        let slow = function.add_block(original);
        function[self.head].terminator = iteration.extent.guard(0, tested, slow);
        Some(())
    }

    /// The one path round a loop that comes back to its cell, and its statements without moves.
    fn follow(
        self,
        function: &Function,
        summary: &ProgramSummary,
    ) -> Option<(Iteration, Vec<Statement>)> {
        let (mut iteration, mut statements) = (Iteration::default(), Vec::new());
        let (mut id, mut budget) = (self.body, LONGEST_PASS);
        while id != self.head {
            let block = &function[id];
            budget = budget.checked_sub(block.size() + 1)?;
            for &statement in &block.statements {
                statements.extend(iteration.take(statement)?);
            }
            id = match iteration.leave_by(block.terminator) {
                Terminator::Jump(next) => next,
                Terminator::Branch { test: Test::CellIs { cell, stop }, yes, no } => {
                    if summary.compare(iteration.look_at(cell).as_constant()?, stop)? {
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

/// All the passes of a loop at once.
struct Formula {
    ops: Vec<Op>,
    /// Whether `ops` are only right once a real pass has reset the scratch cells.
    needs_first_pass: bool,
    /// Whether `ops` change nothing if the loop would not have run.
    allows_no_passes: bool,
}

impl Formula {
    fn of(iteration: &Iteration, stop: Sentinel, function: &mut Function) -> Option<Self> {
        let steady = iteration.steady_changes();
        let mut read = iteration.forms().flat_map(|form| form.terms.keys());
        let needs_first_pass = read.any(|&cell| iteration.reset(cell).is_some());
        let step = steady.0.get(&COUNTER)?.growth(COUNTER).as_constant()?;
        let (mut ops, scale) = count_passes(step, stop, iteration.launches)?;
        let is_fixed = |form: &Form| form.terms.keys().all(|source| !steady.0.contains_key(source));

        let mut allows_no_passes = !needs_first_pass;
        for (&cell, form) in steady.0.iter().filter(|(cell, _)| **cell != COUNTER) {
            let growth = form.growth(cell);
            if is_fixed(&growth) {
                ops.extend(add_for_each_pass(cell, &growth, scale));
            } else if needs_first_pass {
                iteration.reset(cell)?;
            } else if is_fixed(form) {
                ops.extend(form.store_in(cell));
                allows_no_passes = false;
            } else {
                return None;
            }
        }
        ops.push(Op::Set { cell: COUNTER, value: Bits(stop.bits()) });
        ops.splice(..0, tally_passes(iteration, step, stop, function)?);
        Some(Self { ops, needs_first_pass, allows_no_passes })
    }
}

/// Operations after which the counter, times the number returned, is the number of passes left.
fn count_passes(step: u64, stop: Sentinel, launches: u32) -> Option<(Vec<Op>, u64)> {
    let scale = inverse(step.wrapping_neg())?;
    let amount = Bits(stop.bits().wrapping_neg());
    let mut ops = Vec::from_iter((amount.0 != 0).then_some(Op::Add { cell: COUNTER, amount }));
    if launches == 0 {
        return Some((ops, scale));
    }
    ops.push(Op::Assign { cell: COUNTER, source: COUNTER, factor: Bits(scale), amount: Bits(0) });
    ops.push(Op::CountPasses { passes: COUNTER, launches });
    Some((ops, 1))
}

/// For a profile: the tallies of all the passes that are left.
fn tally_passes(
    iteration: &Iteration,
    step: u64,
    stop: Sentinel,
    function: &mut Function,
) -> Option<Vec<Op>> {
    let scale = inverse(step.wrapping_neg())?;
    let left = Form::default().plus(&Form::of(COUNTER).minus(stop.bits()), scale);
    iteration.steady_credits().plain(&left).or_else(|| {
        let passes = function.add_register(Type::Int);
        let count =
            Op::Limit { passes, cell: COUNTER, factor: Bits(scale), amount: Bits(left.constant) };
        Some(
            [vec![Op::Const { to: passes, value: -1 }, count], iteration.tallies(passes)?].concat(),
        )
    })
}

fn add_for_each_pass(cell: Cell, growth: &Form, scale: u64) -> impl Iterator<Item = Op> {
    let scaled = move |factor: u64| Bits(factor.wrapping_mul(scale));
    let factor = scaled(growth.constant);
    let constant = (factor.0 != 0).then_some(Op::AddScaled { cell, source: COUNTER, factor });
    let product = move |(&right, &factor)| Op::AddProduct {
        cell,
        left: COUNTER,
        right,
        factor: scaled(factor),
    };
    growth.terms.iter().map(product).chain(constant)
}
