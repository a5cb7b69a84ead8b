//! Predictive commoning: an iteration reuses the lookups and other fallible operations that the one
//! before it has made. So a sliding window reads each node once, and an invariant operation that
//! may fail runs once.
//!
//! Such an operation must not be moved past an effect, so the loop is rotated. The start of its
//! header is copied to both incoming edges, and the copy on the back edge leaves out what it repeats.

use std::collections::BTreeMap;

use auph_vm::bytecode::{EffectClass, Op, Register, Type};
use hashbrown::HashMap;

use super::renaming::{rename_definition, rename_uses};
use crate::ir::{Block, BlockId, Phi, SsaFunction, Statement, Terminator};

/// How many of a header's statements are considered.
const MAX_STATEMENTS: usize = 96;
/// How many sums deep a register's definition is followed.
const MAX_DEPTH: u32 = 4;

pub(super) fn common(ssa: &mut SsaFunction) {
    let definitions = Definitions(ssa.definitions());
    let loops = ssa.dominators.preorder.iter().filter_map(|&header| Loop::at(header, ssa));
    let rotations: Vec<_> = loops
        .map(|it| (it, it.repeats(ssa, &definitions)))
        .filter(|(_, repeats)| !repeats.is_empty())
        .collect();
    for (it, repeats) in &rotations {
        it.rotate(ssa, repeats);
    }
    if !rotations.is_empty() {
        ssa.prune_unreachable();
    }
}

/// A wrapping sum of multiples of registers. Equal sums have equal values.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Sum {
    terms: BTreeMap<Register, i64>,
    constant: i64,
}

impl Sum {
    fn of(register: Register) -> Self {
        Self { terms: [(register, 1)].into(), constant: 0 }
    }

    /// `None` unless the operation is affine.
    fn computed_by(op: Op, operand: impl Fn(Register) -> Self) -> Option<Self> {
        let constant = |constant| Self { constant, ..Self::default() };
        Some(match op {
            Op::Const { value, .. } => constant(value),
            Op::Linear { from, factor, amount, .. } => constant(amount).plus(operand(from), factor),
            Op::Sum { left, right, factor, .. } => operand(left).plus(operand(right), factor),
            _ => return None,
        })
    }

    fn plus(mut self, other: Self, factor: i64) -> Self {
        for (register, multiple) in other.terms {
            let total = self.terms.entry(register).or_default();
            *total = total.wrapping_add(multiple.wrapping_mul(factor));
        }
        self.terms.retain(|_, multiple| *multiple != 0);
        self.constant = self.constant.wrapping_add(other.constant.wrapping_mul(factor));
        self
    }
}

struct Definitions(Vec<Option<Op>>);

impl Definitions {
    fn sum(&self, register: Register, depth: u32) -> Sum {
        let op = self.0[register.index()].filter(|_| depth > 0);
        op.and_then(|op| Sum::computed_by(op, |operand| self.sum(operand, depth - 1)))
            .unwrap_or_else(|| Sum::of(register))
    }
}

/// The operation without its registers, and the values that it reads.
fn expression(mut op: Op, value: impl Fn(Register) -> Sum) -> (Op, Vec<Sum>) {
    let mut operands = Vec::new();
    rename_uses(&mut op, |register| {
        operands.push(value(register));
        Register(0)
    });
    rename_definition(&mut op, |_| Register(0));
    (op, operands)
}

/// A loop that has one way in and one back edge.
#[derive(Clone, Copy)]
struct Loop {
    header: BlockId,
    before: BlockId,
    latch: BlockId,
}

/// By the index of a header's statement, the register that holds its next iteration's result.
type Repeats = BTreeMap<usize, Register>;

impl Loop {
    fn at(header: BlockId, ssa: &SsaFunction) -> Option<Self> {
        let &[first, second] = ssa.dominators.predecessors(header) else { return None };
        match [first, second].map(|from| ssa.dominators.dominates(header, from)) {
            [false, true] => Some(Self { header, before: first, latch: second }),
            [true, false] => Some(Self { header, before: second, latch: first }),
            _ => None,
        }
    }

    /// Each of the header's phis, with its input on the edge from that block.
    fn inputs(self, ssa: &SsaFunction, from: BlockId) -> HashMap<Register, Register> {
        let input = |phi: &Phi| Some((phi.to, phi.inputs.iter().find(|it| it.0 == from)?.1));
        ssa.phis[self.header.index()].iter().filter_map(input).collect()
    }

    fn repeats(self, ssa: &SsaFunction, definitions: &Definitions) -> Repeats {
        let statements = ssa.function[self.header].statements.iter().enumerate();
        let results = statements
            .filter(|(_, it)| !it.op.is_for_profile())
            .take(MAX_STATEMENTS)
            .filter_map(|(index, it)| Some((index, it.op, it.written()?)));
        let now = |register| definitions.sum(register, MAX_DEPTH);
        let repeatable = results.clone().filter(|(_, op, _)| op.effects().is_repeatable());
        let available: HashMap<_, _> =
            repeatable.map(|(_, op, to)| (expression(op, now), to)).collect();

        // The next iteration's values, in terms of this one's.
        let inputs = self.inputs(ssa, self.latch);
        let mut next: HashMap<_, _> = inputs.iter().map(|(&phi, &it)| (phi, now(it))).collect();
        let mut repeats = Repeats::new();
        for (index, op, to) in results {
            let later = |register| next.get(&register).cloned().unwrap_or_else(|| now(register));
            let value = Sum::computed_by(op, later).unwrap_or_else(|| {
                let Some(&earlier) = available.get(&expression(op, later)) else {
                    // No register has this value yet.
                    return Sum::of(Register(u32::MAX - index as u32));
                };
                // A pure operation is cheaper to repeat, and a tree would lose its one owner.
                let is_number =
                    matches!(ssa.function.registers[to.index()], Type::Int | Type::Adic);
                if op.effects() == EffectClass::Fallible && is_number {
                    repeats.insert(index, earlier);
                }
                Sum::of(earlier)
            });
            next.insert(to, value);
        }
        repeats
    }

    /// Moves the header's statements, up to the last repeat, onto both edges. Their results become
    /// phis.
    fn rotate(self, ssa: &mut SsaFunction, repeats: &Repeats) {
        let length = repeats.last_key_value().map_or(0, |(last, _)| last + 1);
        let moved: Vec<_> = ssa.function[self.header].statements.drain(..length).collect();
        let edges = [
            self.copy_to_edge(ssa, self.before, &moved, &Repeats::new()),
            self.copy_to_edge(ssa, self.latch, &moved, repeats),
        ];
        let phis = &mut ssa.phis[self.header.index()];
        let results =
            phis.iter().map(|phi| phi.to).chain(moved.iter().filter_map(Statement::written));
        let phi = |to| Phi {
            to,
            inputs: edges.iter().map(|(block, names)| (*block, names[&to])).collect(),
        };
        *phis = results.map(phi).collect();
    }

    /// Splits an edge into the header. Returns the new block, and the name there of each result.
    fn copy_to_edge(
        self,
        ssa: &mut SsaFunction,
        from: BlockId,
        statements: &[Statement],
        repeats: &Repeats,
    ) -> (BlockId, HashMap<Register, Register>) {
        let mut names = self.inputs(ssa, from);
        let function = &mut ssa.function;
        let mut block = Block::new([], Terminator::Jump(self.header), function[from].origin);
        for (index, mut statement) in statements.iter().copied().enumerate() {
            if let Some((to, &earlier)) = statement.written().zip(repeats.get(&index)) {
                names.insert(to, earlier);
                continue;
            }
            rename_uses(&mut statement.op, |it| names.get(&it).copied().unwrap_or(it));
            rename_definition(&mut statement.op, |to| {
                let copy = function.add_register(function.registers[to.index()]);
                names.insert(to, copy);
                copy
            });
            block.statements.push(statement);
        }
        let id = function.add_block(block);
        ssa.phis.push(Vec::new());
        function[from].terminator.retarget(|next| if next == self.header { id } else { next });
        (id, names)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_ssa_function};

    /// Reads the nodes at `r2` and at ten more, and moves on by ten.
    const WINDOW: &str = "f0: main, r0 branches, r1-r5 int
        b0:
          read_picture r0
          read_integer r1
          goto b1
        b1:
          phi r2, b0: r1, b1: r4
          lookup r3, r1, r0, r2
          linear r4, r2, 1, 10
          lookup r5, r1, r0, r4
          if equal r3, r5 then b2 else b1
        b2:
          return";

    #[test]
    fn a_sliding_window_reads_each_node_once() {
        assert_rewrites(
            each_ssa_function(common),
            WINDOW,
            "f0: main, r0 branches, r1-r6 int
            b0:
              read_picture r0
              read_integer r1
              goto b3
            b1:
              phi r2, b3: r1, b4: r4
              phi r3, b3: r6, b4: r5
              linear r4, r2, 1, 10
              lookup r5, r1, r0, r4
              if equal r3, r5 then b2 else b4
            b2:
              return
            b3:
              lookup r6, r1, r0, r1
              goto b1
            b4:
              goto b1",
        );
    }

    #[test]
    fn an_invariant_that_may_fail_runs_once_and_after_the_same_effects() {
        assert_rewrites(
            each_ssa_function(common),
            "f0: main, r0-r1 adic
            b0:
              read_number r0
              goto b1
            b1:
              write_number r0
              operate r1, r0, ÷, r0
              write_number r1
              goto b1",
            "f0: main, r0-r2 adic
            b0:
              read_number r0
              goto b2
            b1:
              phi r1, b2: r2, b3: r1
              write_number r1
              goto b3
            b2:
              write_number r0
              operate r2, r0, ÷, r0
              goto b1
            b3:
              write_number r0
              goto b1",
        );
    }

    #[test]
    fn leaves_lookups_of_other_nodes() {
        for (part, changed) in [("b1: r4", "b1: r5"), ("r5, r1, r0, r4", "r5, r3, r0, r4")] {
            assert_unchanged(each_ssa_function(common), &WINDOW.replace(part, changed));
        }
    }
}
