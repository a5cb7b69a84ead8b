//! Traversal and renumbering of a function's blocks.

use std::mem;

use super::block::{BlockId, Terminator};
use super::function::Function;

impl Function {
    /// The reachable blocks in reverse postorder, each followed where possible by its likelier
    /// successor. `view` is applied to each terminator first, so that a caller can hide edges.
    pub(crate) fn reverse_postorder(
        &self,
        view: impl Fn(Terminator) -> Terminator,
    ) -> Vec<BlockId> {
        let mut seen = vec![false; self.blocks.len()];
        let mut order = Vec::with_capacity(self.blocks.len());
        // A block is popped once to visit it, and once more after all that it has led to.
        let mut stack = vec![(BlockId::ENTRY, false)];
        while let Some((id, is_finished)) = stack.pop() {
            if is_finished {
                order.push(id);
            } else if !mem::replace(&mut seen[id.index()], true) {
                stack.push((id, true));
                view(self[id].terminator).successors().for_each(|next| {
                    if !seen[next.index()] {
                        stack.push((next, false));
                    }
                });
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
        if order.iter().copied().eq(self.block_ids()) {
            return;
        }
        let mut renamed = vec![BlockId::ENTRY; self.blocks.len()];
        for (new, old) in (0..).map(BlockId).zip(order) {
            renamed[old.index()] = new;
        }
        // Swapping in place spares a second list of blocks, and the page faults that come with it.
        let mut position: Vec<_> = self.block_ids().collect();
        let mut occupant = position.clone();
        for (new, old) in order.iter().enumerate() {
            let (from, displaced) = (position[old.index()], occupant[new]);
            (position[displaced.index()], occupant[from.index()]) = (from, displaced);
            self.blocks.swap(new, from.index());
            self.blocks[new].terminator.retarget(|old| renamed[old.index()]);
        }
        self.blocks.truncate(order.len());
    }
}
