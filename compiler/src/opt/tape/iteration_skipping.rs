//! Skips the uneventful passes of loops that branch.
//!
//! Division, comparison and their like count several cells down together, and do something else
//! only when one of them runs out. Until then every pass takes the same path and adds the same
//! amounts. So the loop gets a short cut: work out how many passes it will be until some test on
//! that path changes its answer, and make them all at once.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use auph_vm::arrows::Sentinel;
use auph_vm::bytecode::{Bits, Cell, Op, Register, Test, Type};

use super::abstract_state::AbstractState;
use super::affine::{Form, inverse};
use super::iteration::{Iteration, Loop};
use super::pointer_regions::Extent;
use super::program_summary::ProgramSummary;
use crate::ir::{Block, BlockId, Function, Terminator};

/// How many statements and blocks are followed in the search through one loop.
const LONGEST_SEARCH: usize = 400;
const MOST_CONDITIONS: usize = 6;

pub(super) fn add_shortcuts(function: &mut Function, on_entry: &AbstractState<'_>) {
    for subject in Loop::all(function) {
        if let Some(short_cut) = search(function, subject, on_entry.summary) {
            short_cut.build(function, subject);
        }
    }
}

/// An answer that a path relies on, in terms of the cells at the start of the pass.
#[derive(Clone)]
struct Condition {
    form: Form,
    is_zero: bool,
}

/// A way through a loop, as far as some statement.
#[derive(Clone)]
struct Path {
    iteration: Iteration,
    conditions: Vec<Condition>,
    block: BlockId,
    statement: usize,
}

/// Tries the paths with the fewest conditions first.
fn search(function: &Function, subject: Loop, summary: &ProgramSummary) -> Option<ShortCut> {
    let mut iteration = Iteration::default();
    let running = Condition {
        form: iteration.look_at(Cell::CURRENT).minus(subject.stop.bits()),
        is_zero: false,
    };
    let start = Path { iteration, conditions: vec![running], block: subject.body, statement: 0 };
    let mut paths = VecDeque::from_iter(summary.always_holds(subject.stop).then_some(start));

    for _ in 0..LONGEST_SEARCH {
        let mut path = paths.pop_front()?;
        if path.block == subject.head {
            match ShortCut::of(&path, summary) {
                None => continue,
                found => return found,
            }
        }
        match path.advance(&function[path.block], summary) {
            Some(Advance::Straight) => paths.push_front(path),
            Some(Advance::Forked(other)) => paths.extend([path, other]),
            None => {}
        }
    }
    None
}

enum Advance {
    Straight,
    /// A test could go either way, and this is the other.
    Forked(Path),
}

impl Path {
    /// Goes past one statement or terminator; `None` if the path leads nowhere.
    fn advance(&mut self, block: &Block, summary: &ProgramSummary) -> Option<Advance> {
        // Tallies must not use up the search.
        while let Some(&tally) =
            block.statements.get(self.statement).filter(|it| it.op.is_for_profile())
        {
            self.iteration.take(tally)?;
            self.statement += 1;
        }
        if let Some(&statement) = block.statements.get(self.statement) {
            let Op::Scan { stride, until } = statement.op else {
                self.iteration.take(statement)?;
                self.statement += 1;
                return Some(Advance::Straight);
            };
            let form = self.iteration.look_at(Cell::CURRENT).minus(until.0);
            return self.fork(form, summary, |path, is_found| {
                path.statement += usize::from(is_found);
                path.iteration.travel(if is_found { 0 } else { stride.get().into() })
            });
        }
        self.statement = 0;
        match self.iteration.leave_by(block.terminator) {
            Terminator::Jump(next) => {
                self.block = next;
                Some(Advance::Straight)
            }
            Terminator::Branch { test: Test::CellIs { cell, stop }, yes, no }
                if summary.always_holds(stop) =>
            {
                let form = self.iteration.look_at(cell).minus(stop.bits());
                self.fork(form, summary, |path, is_stop| {
                    path.block = if is_stop { yes } else { no };
                    Some(())
                })
            }
            _ => None,
        }
    }

    /// Goes on by whether `form` is zero, and both ways if that is not known.
    fn fork(
        &mut self,
        form: Form,
        summary: &ProgramSummary,
        go_on: impl Fn(&mut Self, bool) -> Option<()>,
    ) -> Option<Advance> {
        let known = match form.as_constant() {
            Some(bits) => Some(summary.compare(bits, Sentinel::ZERO)?),
            None => {
                self.conditions.iter().find(|known| known.form == form).map(|known| known.is_zero)
            }
        };
        if let Some(is_zero) = known {
            return go_on(self, is_zero).map(|()| Advance::Straight);
        }
        if self.conditions.len() == MOST_CONDITIONS {
            return None;
        }
        let mut other = self.clone();
        for (path, is_zero) in [(self, false), (&mut other, true)] {
            path.conditions.push(Condition { form: form.clone(), is_zero });
            go_on(path, is_zero)?;
        }
        Some(Advance::Forked(other))
    }
}

#[derive(Default)]
struct ShortCut {
    extent: Extent,
    /// Tests whose answers no pass along the path changes, each with the answer that it needs.
    checks: Vec<(Test, bool)>,
    /// For each test that will change, the passes until it does: a cell, a factor and an amount.
    limits: Vec<(Cell, Bits, Bits)>,
    /// What each pass adds to the cells that count.
    steps: BTreeMap<Cell, u64>,
    /// What the last pass leaves in the scratch cells, worked out from the cells that count.
    leftovers: Vec<Op>,
    /// One pass, for its tallies.
    iteration: Iteration,
}

impl ShortCut {
    fn of(Path { iteration, conditions, .. }: &Path, summary: &ProgramSummary) -> Option<Self> {
        if !iteration.is_balanced() || iteration.launches > 0 {
            return None;
        }
        let mut short_cut =
            Self { extent: iteration.extent, iteration: iteration.clone(), ..Self::default() };
        iteration.tallies(Register(0))?;
        let forms = iteration.forms().chain(conditions.iter().map(|condition| &condition.form));
        let read: BTreeSet<Cell> = forms.flat_map(|form| form.terms.keys().copied()).collect();

        let mut scratch = Vec::new();
        for (cell, form) in iteration.steady_changes().0 {
            match (form.growth(cell).as_constant(), iteration.reset(cell)) {
                (Some(step), _) => drop(short_cut.steps.insert(cell, step)),
                _ if !read.contains(&cell) => scratch.push((cell, form)),
                (None, reset) => short_cut.check(&Form::of(cell).minus(reset?), true, summary)?,
            }
        }
        for (cell, form) in scratch {
            let before_last_pass =
                |source| Some(Form::of(source).minus(*short_cut.steps.get(&source)?));
            short_cut.leftovers.extend(form.given(before_last_pass).store_in(cell));
        }
        for Condition { form, is_zero } in conditions {
            let form = iteration.once_reset(form);
            short_cut.require(&form, *is_zero, summary)?;
        }
        // With only the loop's own count, the path is a guess that nothing speaks for.
        (short_cut.limits.len() > 1).then_some(short_cut)
    }

    /// Makes sure that every skipped pass finds `form` to be zero, or not to be.
    fn require(&mut self, form: &Form, is_zero: bool, summary: &ProgramSummary) -> Option<()> {
        if let Some(bits) = form.as_constant() {
            return (summary.compare(bits, Sentinel::ZERO)? == is_zero).then_some(());
        }
        let (cell, factor) = form.only_term()?;
        let Some(step) = self.steps.get(&cell) else {
            return self.check(form, is_zero, summary);
        };
        let scale = inverse(step.wrapping_mul(factor).wrapping_neg()).filter(|_| !is_zero)?;
        self.limits.push((
            cell,
            Bits(factor.wrapping_mul(scale)),
            Bits(form.constant.wrapping_mul(scale)),
        ));
        Some(())
    }

    fn check(&mut self, form: &Form, is_zero: bool, summary: &ProgramSummary) -> Option<()> {
        let (cell, factor) = form.only_term()?;
        let root = form.constant.wrapping_neg().wrapping_mul(inverse(factor)?);
        let stop = Sentinel::new(root.into()).filter(|&stop| summary.always_holds(stop))?;
        self.checks.push((Test::CellIs { cell, stop }, is_zero));
        Some(())
    }

    /// Puts the short cut between the loop's test and its body. After it comes one real pass.
    fn build(self, function: &mut Function, subject: Loop) {
        let (origin, body) = (function[subject.head].origin, subject.body);
        let passes = function.add_register(Type::Int);
        let skip = Block::of(self.skip(passes), subject.test_before(body), origin);
        let (yes, no) = (body, function.add_block(skip));
        let if_any = Terminator::Branch { test: Test::IsZero { value: passes }, yes, no };

        let mut next = function.add_block(Block::of(self.count(passes), if_any, origin));
        for &(test, answer) in self.checks.iter().rev() {
            let (yes, no) = if answer { (next, body) } else { (body, next) };
            next = function.add_block(Block::of([], Terminator::Branch { test, yes, no }, origin));
        }
        let guard = function.add_block(Block::of([], self.extent.guard(0, next, body), origin));
        function[subject.head].terminator = subject.test_before(guard);
    }

    fn count(&self, passes: Register) -> impl Iterator<Item = Op> {
        let limit = move |&(cell, factor, amount)| Op::Limit { passes, cell, factor, amount };
        [Op::Const { to: passes, value: -1 }].into_iter().chain(self.limits.iter().map(limit))
    }

    fn skip(&self, times: Register) -> impl Iterator<Item = Op> {
        let add = move |(&cell, &step)| Op::AddTimes { cell, times, amount: Bits(step) };
        let tallies = self.iteration.tallies(times).expect("the search has made sure of them");
        tallies.into_iter().chain(self.steps.iter().map(add)).chain(self.leftovers.iter().copied())
    }
}
