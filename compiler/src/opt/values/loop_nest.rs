//! Finds the natural loops of a function, and how they nest. A loop is identified by its header.

use crate::ir::{BlockId, SsaFunction};

pub(super) struct LoopNest {
    /// For each block, the header of the innermost loop that contains it.
    pub(super) innermost: Vec<Option<BlockId>>,
    /// For each block, the number of loops that contain it.
    pub(super) depths: Vec<u32>,
}

impl LoopNest {
    pub(super) fn of(ssa: &SsaFunction) -> Self {
        let dominators = &ssa.dominators;
        let mut innermost = vec![None; ssa.function.blocks.len()];
        // For a header, the header of the enclosing loop; for another block, that of its own loop.
        let mut parents: Vec<Option<BlockId>> = innermost.clone();
        // `parents` with path compression, to find the outermost loop discovered so far.
        let mut ancestors = parents.clone();
        // Inner loops first. A loop's body is found by walking backward from its latches.
        for &header in dominators.preorder.iter().rev() {
            let is_latch = |from: &BlockId| dominators.dominates(header, *from);
            let mut worklist: Vec<_> =
                dominators.predecessors(header).iter().copied().filter(is_latch).collect();
            while let Some(block) = worklist.pop() {
                innermost[header.index()] = Some(header);
                let mut top = block;
                while let Some(outer) = ancestors[top.index()] {
                    ancestors[top.index()] = Some(header);
                    top = outer;
                }
                if top != header {
                    (ancestors[top.index()], parents[top.index()]) = (Some(header), Some(header));
                    innermost[top.index()].get_or_insert(header);
                    worklist.extend(dominators.predecessors(top));
                }
            }
        }

        let mut depths = vec![0; innermost.len()];
        for &id in &dominators.preorder {
            let outside = parents[id.index()].map_or(0, |header| depths[header.index()]);
            depths[id.index()] = outside + u32::from(innermost[id.index()] == Some(id));
        }
        Self { innermost, depths }
    }
}
