//! Traversal and renumbering of a function's blocks.

use std::mem;

use super::block::{BlockId, Terminator};
use super::function::Function;

impl Function {
    /// The reachable blocks in reverse postorder, each followed where possible by its likelier
    /// successor. `view` is applied to each terminator first, so that a caller can hide edges.
    pub(crate) fn reverse_postorder(&self, view: fn(Terminator) -> Terminator) -> Vec<BlockId> {
        let successors = |id: BlockId| view(self[id].terminator).successors().rev();
        let mut seen = vec![false; self.blocks.len()];
        let mut stack = vec![BlockId::ENTRY];
        let mut order = Vec::new();
        while let Some(&id) = stack.last() {
            seen[id.index()] = true;
            match successors(id).find(|next| !seen[next.index()]) {
                Some(next) => stack.push(next),
                None => order.extend(stack.pop()),
            }
        }
        order.reverse();
        order
    }

    /// For each block, its predecessors among `sources`.
    pub(crate) fn predecessors(&self, sources: impl Iterator<Item = BlockId>) -> Vec<Vec<BlockId>> {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for source in sources {
            for next in self[source].terminator.successors() {
                predecessors[next.index()].push(source);
            }
        }
        predecessors
    }

    /// Keeps only the blocks in `order`, and renumbers them to match it.
    pub(crate) fn reorder(&mut self, order: &[BlockId]) {
        let mut renamed = vec![BlockId::ENTRY; self.blocks.len()];
        for (new, old) in (0..).map(BlockId).zip(order) {
            renamed[old.index()] = new;
        }
        self.blocks = order.iter().map(|&id| mem::take(&mut self[id])).collect();
        for block in &mut self.blocks {
            block.terminator = block.terminator.retargeted(|old| renamed[old.index()]);
        }
    }
}
