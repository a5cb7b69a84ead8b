//! Derives how often each instruction has run from how often each edge was taken.
//!
//! What flows into an instruction flows out again, except for the activations that are in it when
//! the program stops: the running one, and each call that has not returned. A forward jump passes on
//! all that reaches it, so it needs no counter.

use std::mem;

use super::{Costs, Measurements};
use crate::bytecode::{Function, Instruction, Op};

/// What was counted in one function. Each list has an entry for each instruction.
pub(crate) struct FlowCounts {
    pub(crate) calls: u64,
    pub(crate) taken: Vec<u64>,
    pub(crate) unfinished: Vec<u64>,
}

impl FlowCounts {
    pub(crate) fn zero(function: &Function) -> Self {
        let zeros = vec![0; function.instructions.len()];
        Self { calls: 0, taken: zeros.clone(), unfinished: zeros }
    }

    /// Adds the function's plain tallies, its opcodes, and the bytes of its adoptions.
    pub(crate) fn count(&self, function: &Function, adoption_bytes: u64, into: &mut Measurements) {
        let mut arrivals = vec![0; function.instructions.len()];
        let counted = function.instructions.iter().zip(&self.taken).enumerate();
        for (address, (instruction, &taken)) in counted {
            if let Some(target) = instruction.target()
                && forward_jump(*instruction, address).is_none()
            {
                arrivals[target.index()] += taken;
            }
        }
        let mut flow = self.calls;
        for (address, &instruction) in function.instructions.iter().enumerate() {
            flow += arrivals[address];
            match instruction {
                _ if flow == 0 => {}
                Instruction::Op(Op::Tally { tally }) => {
                    *into.tallies.entry(tally).or_default() += u128::from(flow)
                }
                Instruction::Op(op) if op.is_for_profile() => {}
                _ => *into.opcodes.entry(instruction.mnemonic()).or_default() += u128::from(flow),
            }
            if let Instruction::Op(Op::Adopt { .. }) = instruction {
                let costs = Costs { allocated_bytes: flow * adoption_bytes, ..Costs::default() };
                into.costs.push((function.origins[address].span, costs));
            }
            if let Some(target) = forward_jump(instruction, address) {
                arrivals[target] += mem::take(&mut flow).saturating_sub(self.unfinished[address]);
                continue;
            }
            let leaving = self.taken[address] + self.unfinished[address];
            debug_assert!(leaving <= flow);
            flow = if instruction.falls_through() { flow.saturating_sub(leaving) } else { 0 };
        }
    }
}

/// The target of the instruction at `address`, if it always jumps and does so forward.
pub(crate) fn forward_jump(instruction: Instruction, address: usize) -> Option<usize> {
    let Instruction::Jump(target) = instruction else { return None };
    (target.index() > address).then_some(target.index())
}
