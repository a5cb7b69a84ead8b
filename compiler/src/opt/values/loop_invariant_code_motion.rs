//! Loop-invariant code motion (LICM): hoists a pure operation into the preheader of the outermost
//! loop that defines none of its operands. Pure operations cannot fail, so it is safe to hoist one
//! that the loop runs only conditionally.

use std::mem;

use auph_vm::bytecode::{EffectClass, Type};

use super::constants::constant_value;
use super::loop_nest::LoopNest;
use crate::ir::{BlockId, SsaFunction};

/// Hoisting an operation out of more loops than this saves almost nothing.
const MAX_LEVELS: usize = 8;

pub(super) fn hoist(ssa: &mut SsaFunction) {
    let (dominators, loops) = (&ssa.dominators, LoopNest::of(ssa));
    let mut defined_in = vec![BlockId::ENTRY; ssa.function.registers.len()];
    for &id in &dominators.preorder {
        ssa.phis[id.index()].iter().for_each(|phi| defined_in[phi.to.index()] = id);
        for statement in mem::take(&mut ssa.function[id].statements) {
            let mut destination = id;
            if let Some(to) = statement.written() {
                // Hoisting a heap value would keep it alive, and shared, for longer.
                let is_cheap_to_hold = ssa.function.registers[to.index()] == Type::Int
                    || constant_value(statement.op).is_some();
                let is_movable = statement.op.effects() == EffectClass::Pure && is_cheap_to_hold;
                for _ in (0..MAX_LEVELS).filter(|_| is_movable) {
                    let Some(header) = loops.innermost[destination.index()] else { break };
                    let mut is_invariant = true;
                    statement.reads(|operand| {
                        is_invariant &= !dominators.dominates(header, defined_in[operand.index()]);
                    });
                    if !is_invariant {
                        break;
                    }
                    destination = dominators.immediate_dominator(header);
                }
                defined_in[to.index()] = destination;
            }
            ssa.function[destination].statements.push(statement);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_ssa_function};

    #[test]
    fn hoists_a_chain_of_invariant_operations() {
        assert_rewrites(
            each_ssa_function(hoist),
            "f0: main, r0-r2 int
             b0:
               read_integer r0
               goto b1
             b1:
               truth r1, r0
               product r2, r1, r0
               write_line r2
               goto b1",
            "f0: main, r0-r2 int
             b0:
               read_integer r0
               truth r1, r0
               product r2, r1, r0
               goto b1
             b1:
               write_line r2
               goto b1",
        );
    }

    #[test]
    fn hoists_each_operation_only_as_far_as_its_operands_allow() {
        assert_rewrites(
            each_ssa_function(hoist),
            "f0: main, r0-r2 int
             b0:
               goto b1
             b1:
               read_integer r0
               goto b2
             b2:
               const r1, 3
               product r2, r0, r1
               if is_zero r2 then b1 else b2",
            "f0: main, r0-r2 int
             b0:
               const r1, 3
               goto b1
             b1:
               read_integer r0
               product r2, r0, r1
               goto b2
             b2:
               if is_zero r2 then b1 else b2",
        );
    }

    #[test]
    fn leaves_an_operation_on_a_loop_variable() {
        assert_unchanged(
            each_ssa_function(hoist),
            "f0: main, r0-r2 int
             b0:
               const r0, 0
               goto b1
             b1:
               phi r1, b0: r0, b1: r2
               linear r2, r1, 1, 1
               goto b1",
        );
    }

    #[test]
    fn leaves_loads_and_operations_that_may_fail() {
        assert_unchanged(
            each_ssa_function(hoist),
            "f0: main, r0-r1 int, r2 branches
             b0:
               clear r2
               goto b1
             b1:
               get r0, g0
               lookup_at r1, r2, <1<
               goto b1
             g0: int",
        );
    }

    #[test]
    fn leaves_a_heap_value() {
        assert_unchanged(
            each_ssa_function(hoist),
            "f0: main, r0 branches
             b0:
               goto b1
             b1:
               blank r0, 3 levels
               goto b1",
        );
    }
}
