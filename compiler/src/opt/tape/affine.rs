//! Affine expressions over cells, which summarise the effect of straight-line arithmetic.
//!
//! All arithmetic is modulo 2^64, so the results hold for every cell width.

use auph_vm::bytecode::{Bits, Cell, Op};

use super::cell_map::CellMap;

/// Bounds compile time.
const MAX_TERMS: usize = 16;

/// A constant plus a linear combination of cells' initial values.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Affine {
    pub(super) constant: u64,
    /// No factor is zero.
    pub(super) terms: CellMap<u64>,
}

impl Affine {
    pub(super) fn of(cell: Cell) -> Self {
        Self { constant: 0, terms: CellMap::from_iter([(cell, 1)]) }
    }

    pub(super) fn constant(constant: u64) -> Self {
        Self { constant, terms: CellMap::default() }
    }

    pub(super) fn as_constant(&self) -> Option<u64> {
        self.terms.is_empty().then_some(self.constant)
    }

    /// The cell and its factor, if there is exactly one term.
    pub(super) fn only_term(&self) -> Option<(Cell, u64)> {
        self.terms
            .iter()
            .next()
            .map(|(&cell, &factor)| (cell, factor))
            .filter(|_| self.terms.len() == 1)
    }

    /// The cell and the value for which the expression is zero, if it has one term and one root.
    pub(super) fn solve(&self) -> Option<(Cell, u64)> {
        let (cell, factor) = self.only_term()?;
        Some((cell, self.constant.wrapping_neg().wrapping_mul(modular_inverse(factor)?)))
    }

    pub(super) fn minus(self, amount: u64) -> Self {
        Self { constant: self.constant.wrapping_sub(amount), ..self }
    }

    /// The change in `cell` if this expression is stored in it.
    pub(super) fn delta(&self, cell: Cell) -> Self {
        self.clone().plus(&Self::of(cell), u64::MAX)
    }

    /// `self + other * factor`
    pub(super) fn plus(mut self, other: &Self, factor: u64) -> Self {
        self.constant = self.constant.wrapping_add(other.constant.wrapping_mul(factor));
        for (&cell, term) in other.terms.iter() {
            match self.terms.get(&cell).unwrap_or(&0).wrapping_add(term.wrapping_mul(factor)) {
                0 => self.terms.remove(&cell),
                sum => self.terms.insert(cell, sum),
            }
        }
        self
    }

    /// Replaces each cell for which `known` returns an expression.
    pub(super) fn substitute(&self, known: impl Fn(Cell) -> Option<Self>) -> Self {
        let term = |cell| known(cell).unwrap_or_else(|| Self::of(cell));
        let add = |sum: Self, (&cell, &factor)| sum.plus(&term(cell), factor);
        self.terms.iter().fold(Self::constant(self.constant), add)
    }

    /// Operations that store the expression in `cell`. Its cells must still hold their initial
    /// values.
    pub(super) fn store_in(&self, cell: Cell) -> Vec<Op> {
        let amount = Bits(self.constant);
        let mut others = self.terms.iter().filter(|(source, _)| **source != cell);
        let assign = |source, factor| Op::Assign { cell, source, factor: Bits(factor), amount };
        let first = match self.terms.get(&cell) {
            Some(1) => (amount.0 != 0).then_some(Op::Add { cell, amount }),
            Some(&factor) => Some(assign(cell, factor)),
            None => Some(match others.next() {
                Some((&source, &factor)) => assign(source, factor),
                None => Op::Set { cell, value: amount },
            }),
        };
        let add = |(&source, &factor)| Op::AddScaled { cell, source, factor: Bits(factor) };
        first.into_iter().chain(others.map(add)).collect()
    }
}

/// The new value of each cell that has changed.
#[derive(Clone, Debug, Default)]
pub(super) struct CellUpdates(pub(super) CellMap<Affine, 4>);

impl CellUpdates {
    pub(super) fn value_of(&self, cell: Cell) -> Affine {
        self.0.get(&cell).cloned().unwrap_or_else(|| Affine::of(cell))
    }

    pub(super) fn set(&mut self, cell: Cell, expr: Affine) {
        match expr.constant == 0 && expr.only_term() == Some((cell, 1)) {
            true => self.0.remove(&cell),
            false => self.0.insert(cell, expr),
        }
    }

    /// Applies an operation. Returns `None`, and changes nothing, if its effect is not affine or
    /// has too many terms.
    pub(super) fn apply(&mut self, op: Op) -> Option<()> {
        let of = |cell| self.value_of(cell);
        let (cell, expr) = match op {
            Op::Set { cell, value } => (cell, Affine::constant(value.0)),
            Op::Add { cell, amount } => (cell, of(cell).minus(amount.0.wrapping_neg())),
            Op::Assign { cell, source, factor, amount } => {
                (cell, Affine::constant(amount.0).plus(&of(source), factor.0))
            }
            Op::AddScaled { cell, source, factor } => (cell, of(cell).plus(&of(source), factor.0)),
            Op::AddProduct { cell, left, right, factor } => {
                let (constant, other) = match of(left).as_constant() {
                    Some(constant) => (constant, right),
                    None => (of(right).as_constant()?, left),
                };
                (cell, of(cell).plus(&of(other), factor.0.wrapping_mul(constant)))
            }
            _ => return None,
        };
        (expr.terms.len() <= MAX_TERMS).then(|| self.set(cell, expr))
    }
}

/// The multiplicative inverse modulo 2^64, which only odd numbers have.
pub(super) fn modular_inverse(odd: u64) -> Option<u64> {
    // An odd number is its own inverse modulo 8, and each Newton iteration doubles the correct
    // bits.
    let improve = |guess: u64, _| guess.wrapping_mul(2_u64.wrapping_sub(odd.wrapping_mul(guess)));
    (odd % 2 == 1).then(|| (0..5).fold(odd, improve))
}
