//! The dominator tree, by the algorithm of Cooper, Harvey and Kennedy.
//!
//! The CFG must be reducible, as every front end's is. An edge that goes backward in reverse
//! postorder then goes to a dominator, so one sweep over the forward edges is enough.

use std::convert::identity;
use std::ops::Range;

use super::block::BlockId;
use super::function::Function;

#[derive(Clone, Debug)]
pub(crate) struct DominatorTree {
    /// The reachable blocks in preorder: each is directly followed by all that it dominates.
    pub(crate) preorder: Vec<BlockId>,
    predecessors: Vec<Vec<BlockId>>,
    immediate_dominators: Vec<BlockId>,
    /// For each block, the range of `preorder` that it dominates; empty if it is unreachable.
    subtrees: Vec<Range<u32>>,
}

impl DominatorTree {
    pub(crate) fn of(function: &Function) -> Self {
        let order = function.reverse_postorder(identity);
        let predecessors = function.predecessors(order.iter().copied());
        let immediate_dominators = immediate_dominators(&order, &predecessors);
        let parent = |id: BlockId| immediate_dominators[id.index()].index();

        let mut sizes = vec![1; function.blocks.len()];
        for &id in order[1..].iter().rev() {
            sizes[parent(id)] += sizes[id.index()];
        }
        let mut subtrees = vec![0..0; function.blocks.len()];
        let mut next_free = vec![0; function.blocks.len()];
        let mut preorder = order.clone();
        for &id in &order {
            let (start, size) = (next_free[parent(id)], sizes[id.index()]);
            next_free[parent(id)] += size;
            next_free[id.index()] = start + 1;
            subtrees[id.index()] = start..start + size;
            preorder[start as usize] = id;
        }
        Self { preorder, predecessors, immediate_dominators, subtrees }
    }

    pub(crate) fn is_reachable(&self, block: BlockId) -> bool {
        !self.subtrees[block.index()].is_empty()
    }

    /// The block's reachable predecessors in the CFG.
    pub(crate) fn predecessors(&self, block: BlockId) -> &[BlockId] {
        &self.predecessors[block.index()]
    }

    /// For the entry block, this is the block itself.
    pub(crate) fn immediate_dominator(&self, block: BlockId) -> BlockId {
        self.immediate_dominators[block.index()]
    }

    /// Every reachable block dominates itself.
    pub(crate) fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        self.subtrees[dominator.index()].contains(&self.subtrees[block.index()].start)
    }
}

fn immediate_dominators(order: &[BlockId], predecessors: &[Vec<BlockId>]) -> Vec<BlockId> {
    let mut ranks = vec![usize::MAX; predecessors.len()];
    let mut dominators = vec![BlockId::ENTRY; predecessors.len()];
    for (rank, &id) in order.iter().enumerate() {
        let common_dominator = |mut first: BlockId, mut second: BlockId| {
            while first != second {
                let is_later = ranks[first.index()] > ranks[second.index()];
                let later = if is_later { &mut first } else { &mut second };
                *later = dominators[later.index()];
            }
            first
        };
        let forward = predecessors[id.index()].iter().filter(|from| ranks[from.index()] < rank);
        // Latest first, so that no part of the tree is climbed twice.
        dominators[id.index()] =
            forward.rev().copied().reduce(common_dominator).unwrap_or(BlockId::ENTRY);
        ranks[id.index()] = rank;
    }
    dominators
}
