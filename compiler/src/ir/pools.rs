//! Removes unused pool entries.

use auph_vm::bytecode::{OperandMut, Pools};

use super::program::Program;

impl Program {
    /// The remaining entries are renumbered in order of first use.
    pub(crate) fn drop_unused_pools(&mut self) {
        let mut globals = Renumbering::of(&self.pools.globals);
        let mut names = Renumbering::of(&self.pools.names);
        let mut weights = Renumbering::of(&self.pools.weights);
        let mut numerals = Renumbering::of(&self.pools.numerals);
        for op in self.functions.iter_mut().flat_map(|function| function.ops_mut()) {
            op.operands_mut(|operand| match operand {
                OperandMut::Global(id) => globals.apply(&mut id.0),
                OperandMut::Name(id) => names.apply(&mut id.0),
                OperandMut::Weights(id) => weights.apply(&mut id.0),
                OperandMut::Numeral(id) => numerals.apply(&mut id.0),
                OperandMut::Register(..)
                | OperandMut::Cell(..)
                | OperandMut::Function(_)
                | OperandMut::Tally(_) => {}
            });
        }
        self.pools = Pools {
            globals: globals.kept,
            names: names.kept,
            weights: weights.kept,
            numerals: numerals.kept,
        };
    }
}

struct Renumbering<'a, T> {
    pool: &'a [T],
    numbers: Vec<Option<u32>>,
    kept: Vec<T>,
}

impl<'a, T: Clone> Renumbering<'a, T> {
    fn of(pool: &'a [T]) -> Self {
        Self { pool, numbers: vec![None; pool.len()], kept: Vec::new() }
    }

    fn apply(&mut self, number: &mut u32) {
        let index = *number as usize;
        *number = *self.numbers[index].get_or_insert_with(|| {
            self.kept.push(self.pool[index].clone());
            self.kept.len() as u32 - 1
        });
    }
}
