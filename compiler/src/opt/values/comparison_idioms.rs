//! Recognises a signed comparison that has been spelled out in arithmetic, and makes it a `less`.
//!
//! Auphics has no comparison operator, and `a - b` may wrap, so `||std||less` computes this:
//!
//! ```text
//! halves = a / 2 - b / 2
//! gap    = halves + (1 - halves / halves) * (a % 2 - b % 2)
//! r      = (gap - 1) / gap, over itself
//! ```
//!
//! The pass runs before constant folding, which would change that shape if an operand is constant.

use auph_vm::bytecode::{Op, Register};

use crate::ir::SsaFunction;

pub(super) fn recognize(ssa: &mut SsaFunction) {
    let definitions = Definitions(ssa.definitions());
    for op in ssa.function.ops_mut() {
        if let Op::Quotient { to, .. } = *op
            && let Some((left, right)) = definitions.comparison(to)
        {
            *op = Op::Less { to, left, right };
        }
    }
}

struct Definitions(Vec<Option<Op>>);

/// Two operands, left and right.
type Pair = (Register, Register);

/// Each method gives the operands of a register's definition, if that has the form that it names.
impl Definitions {
    fn comparison(&self, result: Register) -> Option<Pair> {
        let (lowered, gap) = self.quotient(self.over_itself(result)?)?;
        let decrement = Op::Linear { to: lowered, from: gap, factor: 1, amount: -1 };
        let (halves, tie_break) = self.sum(gap, 1)?;
        let Op::Product { left: is_tie, right: remainders, .. } = self.0[tie_break.index()]? else {
            return None;
        };
        let (one, differ) = self.sum(is_tie, -1)?;
        let operands = self.difference_by_two(halves, Self::quotient)?;
        let is_match = self.0[lowered.index()] == Some(decrement)
            && self.is_constant(one, 1)
            && self.over_itself(differ)? == halves
            && self.difference_by_two(remainders, Self::modulo)? == operands;
        is_match.then_some(operands)
    }

    /// `a / 2 - b / 2`, or the same with another `operation`.
    fn difference_by_two(
        &self,
        result: Register,
        operation: fn(&Self, Register) -> Option<Pair>,
    ) -> Option<Pair> {
        let operand = |term| operation(self, term).filter(|&(_, by)| self.is_constant(by, 2));
        let (left, right) = self.sum(result, -1)?;
        Some((operand(left)?.0, operand(right)?.0))
    }

    fn over_itself(&self, result: Register) -> Option<Register> {
        self.quotient(result).and_then(|(left, right)| (left == right).then_some(left))
    }

    fn sum(&self, result: Register, sign: i64) -> Option<Pair> {
        let Op::Sum { left, right, factor, .. } = self.0[result.index()]? else { return None };
        (factor == sign).then_some((left, right))
    }

    fn quotient(&self, result: Register) -> Option<Pair> {
        let Op::Quotient { left, right, .. } = self.0[result.index()]? else { return None };
        Some((left, right))
    }

    fn modulo(&self, result: Register) -> Option<Pair> {
        let Op::Modulo { left, right, .. } = self.0[result.index()]? else { return None };
        Some((left, right))
    }

    fn is_constant(&self, register: Register, value: i64) -> bool {
        self.0[register.index()] == Some(Op::Const { to: register, value })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_ssa_function};

    const COMPARISON: &str = "f0: main, r0-r16 int
        b0:
          read_integer r0
          read_integer r1
          const r2, 2
          quotient r3, r0, r2
          quotient r4, r1, r2
          sum r5, r3, r4, -1
          quotient r6, r5, r5
          const r7, 1
          sum r8, r7, r6, -1
          modulo r9, r0, r2
          modulo r10, r1, r2
          sum r11, r9, r10, -1
          product r12, r8, r11
          sum r13, r5, r12, 1
          linear r14, r13, 1, -1
          quotient r15, r14, r13
          quotient r16, r15, r15
          return";

    #[test]
    fn makes_the_formula_one_instruction() {
        let after = COMPARISON.replace("quotient r16, r15, r15", "less r16, r0, r1");
        assert_rewrites(each_ssa_function(recognize), COMPARISON, &after);
    }

    #[test]
    fn leaves_a_formula_that_differs_anywhere() {
        for (part, changed) in [
            ("const r2, 2", "const r2, 3"),
            ("const r7, 1", "const r7, 2"),
            ("r6, r5, r5", "r6, r3, r3"),
            ("r10, r1, r2", "r10, r0, r2"),
            ("r9, r10, -1", "r9, r10, 1"),
            ("r13, 1, -1", "r13, 1, 1"),
            ("r16, r15, r15", "r16, r15, r13"),
        ] {
            assert_unchanged(each_ssa_function(recognize), &COMPARISON.replace(part, changed));
        }
    }
}
