//! Loop-invariant code motion (LICM): hoists a pure operation into the preheader of each loop that
//! does not define its operands. Pure operations cannot fail, so it need not run in every iteration.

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
