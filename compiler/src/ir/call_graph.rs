//! The call graph.

use std::collections::BTreeSet;

use auph_vm::bytecode::FunctionId;
use fixedbitset::FixedBitSet;

pub(crate) struct CallGraph {
    callers: Vec<Vec<FunctionId>>,
}

impl CallGraph {
    /// Builds the graph from the callees of each function.
    pub(crate) fn new(
        functions: impl ExactSizeIterator<Item = impl Iterator<Item = FunctionId>>,
    ) -> Self {
        let mut callers = vec![Vec::new(); functions.len()];
        for (caller, callees) in (0..).map(FunctionId).zip(functions) {
            for callee in callees {
                if callers[callee.index()].last() != Some(&caller) {
                    callers[callee.index()].push(caller);
                }
            }
        }
        Self { callers }
    }

    pub(crate) fn callers(&self, callee: FunctionId) -> &[FunctionId] {
        &self.callers[callee.index()]
    }

    /// Adds to each function's set the sets of all its transitive callees.
    pub(crate) fn with_callees(&self, mut sets: Vec<FixedBitSet>) -> Vec<FixedBitSet> {
        let mut worklist: BTreeSet<_> = (0..sets.len() as u32).map(FunctionId).collect();
        // Callees are mostly numbered after their callers, so this order converges quickly.
        while let Some(callee) = worklist.pop_last() {
            let set = sets[callee.index()].clone();
            for &caller in self.callers(callee) {
                if !set.is_subset(&sets[caller.index()]) {
                    sets[caller.index()].union_with(&set);
                    worklist.insert(caller);
                }
            }
        }
        sets
    }
}
