//! Enumerates the paths through a loop's body, each with its effect and its conditions.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::iter;

use auph_vm::arrows::Sentinel;
use auph_vm::bytecode::{Bits, Cell, Op, Register, Test};

use super::affine::{Affine, modular_inverse};
use super::cell_loop::CellLoop;
use super::iteration::Iteration;
use super::program_summary::ProgramSummary;
use crate::ir::{Block, BlockId, Function, Terminator};

/// The most statements and blocks that the search visits in one loop.
const MAX_SEARCH_SIZE: usize = 400;
const MAX_CONDITIONS: usize = 6;

/// A path condition, in terms of the cells' values at the start of the iteration.
#[derive(Clone)]
pub(super) struct Condition {
    pub(super) expr: Affine,
    pub(super) is_zero: bool,
}

impl Condition {
    /// A test of one cell, with the outcome for which the condition holds.
    pub(super) fn as_test(&self, summary: &ProgramSummary) -> Option<(Test, bool)> {
        let (cell, value) = self.expr.solve()?;
        let sentinel = Sentinel::new(value.into()).filter(|&it| summary.is_representable(it))?;
        Some((Test::CellIs { cell, sentinel }, self.is_zero))
    }

    /// For how many iterations a condition that an expression is not zero holds, if each adds
    /// `deltas` to the cells. The result has one term, and must be wrapped to the cell type.
    pub(super) fn countdown(&self, deltas: &BTreeMap<Cell, u64>) -> Option<Affine> {
        let (cell, factor) = self.expr.only_term().filter(|_| !self.is_zero)?;
        let scale = modular_inverse(deltas.get(&cell)?.wrapping_mul(factor).wrapping_neg())?;
        Some(Affine::default().plus(&self.expr, scale))
    }
}

/// Lowers a register to the wrapped value of an expression, which must have at most one term.
pub(super) fn limit(iterations: Register, expr: &Affine) -> Op {
    debug_assert!(expr.terms.len() <= 1);
    let (cell, factor) = expr.only_term().unwrap_or((Cell::CURRENT, 0));
    Op::Limit { iterations, cell, factor: Bits(factor), amount: Bits(expr.constant) }
}

/// A path through a loop's body, executed symbolically up to some statement.
#[derive(Clone)]
pub(super) struct Path {
    pub(super) iteration: Iteration,
    pub(super) conditions: Vec<Condition>,
    block: BlockId,
    statement: usize,
}

/// The paths that lead back to the header, those with the fewest conditions first.
pub(super) fn paths<'a>(
    function: &'a Function,
    cell_loop: CellLoop,
    summary: &'a ProgramSummary,
) -> impl Iterator<Item = Path> + 'a {
    let mut iteration = Iteration::default();
    let running = Condition {
        expr: iteration.read_cell(Cell::CURRENT).minus(cell_loop.sentinel.bits()),
        is_zero: false,
    };
    let start = Path { iteration, conditions: vec![running], block: cell_loop.body, statement: 0 };
    let mut paths =
        VecDeque::from_iter(summary.is_representable(cell_loop.sentinel).then_some(start));
    let mut budget = 0..MAX_SEARCH_SIZE;
    iter::from_fn(move || {
        loop {
            let mut path = budget.next().and_then(|_| paths.pop_front())?;
            if path.block == cell_loop.header {
                return Some(path);
            }
            match path.advance(&function[path.block], summary) {
                Some(Advance::Straight) => paths.push_front(path),
                Some(Advance::Split(other)) => paths.extend([path, *other]),
                None => {}
            }
        }
    })
}

enum Advance {
    Straight,
    /// A test could go either way. This is the path for the other outcome.
    Split(Box<Path>),
}

impl Path {
    /// The cells whose values at the start of the iteration matter to it.
    pub(super) fn cells_read(&self) -> BTreeSet<Cell> {
        let tested = self.conditions.iter().map(|condition| &condition.expr);
        self.iteration.exprs().chain(tested).flat_map(|expr| expr.terms.keys().copied()).collect()
    }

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
