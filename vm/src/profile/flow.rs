//! Derives how often each instruction has run from how often each edge was taken.
//!
//! What flows into an instruction flows out again, except for the activations that are in it when
//! the program stops: the running one, and each call that has not returned.

use super::Measurements;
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

    /// Adds the function's plain tallies and its opcodes.
    pub(crate) fn count(&self, function: &Function, into: &mut Measurements) {
        let mut arrivals = vec![0; function.instructions.len()];
        for (instruction, taken) in function.instructions.iter().zip(&self.taken) {
            instruction.target().inspect(|target| arrivals[target.index()] += taken);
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
            let leaving = self.taken[address] + self.unfinished[address];
            debug_assert!(leaving <= flow);
            flow = if instruction.falls_through() { flow.saturating_sub(leaving) } else { 0 };
        }
    }
}
