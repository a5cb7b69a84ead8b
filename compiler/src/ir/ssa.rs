//! The IR in static single-assignment (SSA) form.
//!
//! Each register has one definition, which dominates all its uses. A phi uses each input at the
//! end of the corresponding predecessor.

use std::fmt;

use auph_vm::bytecode::{InlinedCall, Op, Pools, Register};

use super::block::{Block, BlockId};
use super::dominators::DominatorTree;
use super::function::Function;

/// A [`Program`](super::Program) in SSA form.
#[derive(Clone, Debug)]
pub struct SsaProgram {
    pub(crate) functions: Vec<SsaFunction>,
    pub(crate) inlined: Vec<InlinedCall>,
    pub(crate) pools: Pools,
}

#[derive(Clone, Debug)]
pub(crate) struct SsaFunction {
    /// Blocks keep their numbers while in SSA form, so an unreachable one is emptied, not removed.
    pub(crate) function: Function,
    /// The phis at the start of each block. Those of one block list their inputs in one order.
    pub(crate) phis: Vec<Vec<Phi>>,
    pub(crate) dominators: DominatorTree,
}

/// Sets `to` to the input for the predecessor that control came from.
#[derive(Clone, Debug)]
pub(crate) struct Phi {
    pub(crate) to: Register,
    pub(crate) inputs: Vec<(BlockId, Register)>,
}

impl SsaFunction {
    /// The number of statements, terminators and phis.
    pub(crate) fn size(&self) -> usize {
        self.function.size() + self.phis.iter().map(Vec::len).sum::<usize>()
    }

    /// For each register, the operation that defines it; `None` if a phi does.
    pub(crate) fn definitions(&self) -> Vec<Option<Op>> {
        let mut definitions = vec![None; self.function.registers.len()];
        for statement in self.function.blocks.iter().flat_map(|block| &block.statements) {
            if let Some(register) = statement.written() {
                definitions[register.index()] = Some(statement.op);
            }
        }
        definitions
    }

    /// For each register, its number of uses.
    pub(crate) fn use_counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.function.registers.len()];
        for block in &self.function.blocks {
            block
                .accesses(|register, access| counts[register.index()] += u32::from(access.reads()));
        }
        for (_, input) in self.phis.iter().flatten().flat_map(|phi| &phi.inputs) {
            counts[input.index()] += 1;
        }
        counts
    }

    /// Restores the invariants after edges have been removed: recomputes the dominator tree,
    /// empties unreachable blocks, and drops the phi inputs of edges that are gone.
    pub(crate) fn prune_unreachable(&mut self) {
        self.dominators = DominatorTree::of(&self.function);
        for id in self.function.block_ids() {
            if !self.dominators.is_reachable(id) {
                self.function[id] = Block::default();
                self.phis[id.index()].clear();
            }
            let is_predecessor = |from| {
                self.dominators.is_reachable(from)
                    && self.function[from].terminator.successors().any(|next| next == id)
            };
            for phi in &mut self.phis[id.index()] {
                phi.inputs.retain(|&(from, _)| is_predecessor(from));
            }
        }
    }
}

impl fmt::Display for Phi {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "phi {}", self.to)?;
        self.inputs.iter().try_for_each(|(from, input)| write!(f, ", {from}: {input}"))
    }
}
