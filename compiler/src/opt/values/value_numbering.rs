//! Dominator-based value numbering: simplifies each operation, and removes it if an equal one
//! dominates it. Trivial phis are removed too.

use auph_vm::bytecode::{Op, Register};
use hashbrown::HashMap;

use super::constants::constant_op;
use super::folding::{Folded, Folder};
use super::renaming::{rename_definition, rename_test, rename_uses};
use crate::ir::{Phi, SsaFunction};

/// Each sweep removes the trivial phis of one more level of nested loops.
const MAX_SWEEPS: usize = 8;

pub(super) fn number(ssa: &mut SsaFunction) {
    let count = ssa.function.registers.len();
    let mut aliases = Aliases((0..count as u32).map(Register).collect());
    for _ in 0..MAX_SWEEPS {
        let before = ssa.size();
        for id in &ssa.dominators.preorder {
            ssa.phis[id.index()].retain(|phi| !aliases.replace_if_trivial(phi));
        }
        if ssa.size() == before {
            break;
        }
    }

    let mut definitions: Vec<Option<Op>> = vec![None; count];
    let mut available = HashMap::new();
    let types = &ssa.function.registers;
    for &id in &ssa.dominators.preorder {
        ssa.phis[id.index()].retain(|phi| !aliases.replace_if_trivial(phi));
        let block = &mut ssa.function.blocks[id.index()];
        block.statements.retain_mut(|statement| {
            rename_uses(&mut statement.op, |read| aliases.resolve(read));
            let to = statement.written();
            let folded = Folder(|read: Register| definitions[read.index()]).fold(statement.op);
            statement.op = match (folded, to) {
                (Folded::Op(op), _) => op,
                (Folded::Constant(value), Some(to)) => constant_op(to, types[to.index()], value),
                (Folded::Same(other), Some(to)) => {
                    aliases.0[to.index()] = other;
                    return false;
                }
                (Folded::Redundant, _) | (_, None) => return false,
            };
            if statement.op.effects().is_repeatable() {
                // The key has the type of the result in place of its register.
                let mut key = statement.op;
                rename_definition(&mut key, |to| Register(types[to.index()] as u32));
                match available.get(&key) {
                    Some(&(block, earlier)) if ssa.dominators.dominates(block, id) => {
                        to.zip(earlier).inspect(|&(to, same)| aliases.0[to.index()] = same);
                        return false;
                    }
                    // In preorder, the replaced entry's block dominates no later block.
                    _ => available.insert(key, (id, to)),
                };
            }
            to.inspect(|to| definitions[to.index()] = Some(statement.op));
            true
        });
        rename_test(&mut block.terminator, |read| aliases.resolve(read));
    }
    for (_, input) in ssa.phis.iter_mut().flatten().flat_map(|phi| &mut phi.inputs) {
        *input = aliases.resolve(*input);
    }
}

/// A union-find forest: for each register, the one that replaces it, or itself.
struct Aliases(Vec<Register>);

impl Aliases {
    fn resolve(&mut self, mut register: Register) -> Register {
        while self.0[register.index()] != register {
            self.0[register.index()] = self.0[self.0[register.index()].index()];
            register = self.0[register.index()];
        }
        register
    }

    /// If a phi has only one distinct input besides itself, aliases it to that and returns `true`.
    fn replace_if_trivial(&mut self, phi: &Phi) -> bool {
        let inputs = phi.inputs.iter().map(|&(_, input)| self.resolve(input));
        let mut others = inputs.filter(|&input| input != phi.to);
        let only = others.next().filter(|&first| others.all(|other| other == first));
        only.inspect(|&only| self.0[phi.to.index()] = only).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_ssa_function};

    #[test]
    fn merges_equal_operations_in_either_operand_order() {
        assert_rewrites(
            each_ssa_function(number),
            "f0: main, r0-r3 int
             b0:
               read_integer r0
               read_integer r1
               product r2, r0, r1
               product r3, r1, r0
               write_line r3
               return",
            "f0: main, r0-r3 int
             b0:
               read_integer r0
               read_integer r1
               product r2, r0, r1
               write_line r2
               return",
        );
    }

    #[test]
    fn simplifies_operations_with_a_constant_operand() {
        assert_rewrites(
            each_ssa_function(number),
            "f0: main, r0-r4 int
             b0:
               read_integer r0
               const r1, 4
               quotient r2, r0, r1
               sum r3, r2, r1, -1
               linear r4, r3, 1, 0
               write_line r4
               return",
            "f0: main, r0-r4 int
             b0:
               read_integer r0
               const r1, 4
               quotient_by r2, r0, 4
               linear r3, r2, 1, -4
               write_line r3
               return",
        );
    }

    #[test]
    fn removes_a_repeated_check_and_one_that_cannot_fail() {
        assert_rewrites(
            each_ssa_function(number),
            "f0: main, r0-r1 int
             b0:
               read_integer r0
               require r0, n0
               require r0, n0
               const r1, 1
               require r1, n0
               return
             n0: x",
            "f0: main, r0-r1 int
             b0:
               read_integer r0
               require r0, n0
               const r1, 1
               return
             n0: x",
        );
    }

    #[test]
    fn forwards_an_update_to_a_lookup() {
        assert_rewrites(
            each_ssa_function(number),
            "f0: main, r0-r2 int, r3-r5 branches
             b0:
               read_integer r0
               read_integer r1
               read_picture r3
               update_at r4, r3, <1<, r0
               update_at r5, r4, <2<, r1
               lookup_at r2, r5, <1<
               write_line r2
               return",
            "f0: main, r0-r2 int, r3-r5 branches
             b0:
               read_integer r0
               read_integer r1
               read_picture r3
               update_at r4, r3, <1<, r0
               update_at r5, r4, <2<, r1
               write_line r0
               return",
        );
    }

    #[test]
    fn removes_a_trivial_phi() {
        assert_rewrites(
            each_ssa_function(number),
            "f0: main, r0-r1 int
             b0:
               read_integer r0
               goto b1
             b1:
               phi r1, b0: r0, b1: r1
               write_line r1
               goto b1",
            "f0: main, r0-r1 int
             b0:
               read_integer r0
               goto b1
             b1:
               write_line r0
               goto b1",
        );
    }

    #[test]
    fn keeps_equal_operations_if_neither_dominates() {
        assert_unchanged(
            each_ssa_function(number),
            "f0: main, r0-r2 int
             b0:
               read_integer r0
               if is_zero r0 then b1 else b2
             b1:
               truth r1, r0
               return
             b2:
               truth r2, r0
               return",
        );
    }

    #[test]
    fn keeps_repeated_loads_and_input() {
        assert_unchanged(
            each_ssa_function(number),
            "f0: main, r0-r3 int
             b0:
               read_integer r0
               read_integer r1
               get r2, g0
               put g0, r0
               get r3, g0
               return
             g0: int",
        );
    }

    #[test]
    fn keeps_zeros_of_different_types_apart() {
        assert_unchanged(
            each_ssa_function(number),
            "f0: main, r0 branches, r1 parents
             b0:
               clear r0
               clear r1
               return",
        );
    }
}
