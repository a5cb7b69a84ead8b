//! Interprocedural liveness analysis of globals.

use std::collections::BTreeSet;

use auph_vm::bytecode::{FunctionId, Op};
use fixedbitset::FixedBitSet;

use crate::ir::{BlockId, CallGraph, SsaFunction, SsaProgram, Terminator};

/// Each list has an entry for each function.
pub(super) struct GlobalLiveness {
    /// The globals that a call of the function may read or write. Others keep their liveness
    /// across the call, so that one caller's live globals do not leak into another's.
    accessed: Vec<FixedBitSet>,
    /// For each block.
    live_in: Vec<Vec<FixedBitSet>>,
    live_after_return: Vec<FixedBitSet>,
    /// For each register, whether a `get` into it counts as a use. `None` if all do.
    is_needed: Option<Vec<Vec<bool>>>,
}

impl GlobalLiveness {
    pub(super) fn of(program: &SsaProgram, is_needed: Option<Vec<Vec<bool>>>) -> Self {
        let functions = &program.functions;
        let graph = CallGraph::new(functions.iter().map(|ssa| ssa.function.callees()));
        let accessed = functions.iter().map(|ssa| ssa.function.globals(|_| true));
        let empty = FixedBitSet::with_capacity(program.pools.globals.len());
        let mut liveness = Self {
            accessed: graph.with_callees(accessed.collect()),
            live_in: functions.iter().map(|ssa| vec![empty.clone(); ssa.phis.len()]).collect(),
            live_after_return: vec![empty; functions.len()],
            is_needed,
        };

        let mut worklist: BTreeSet<_> = (0..functions.len() as u32).map(FunctionId).collect();
        while let Some(id) = worklist.pop_last() {
            let before = liveness.live_on_entry(id).clone();
            liveness.solve_function(id, &functions[id.index()], &mut worklist);
            if *liveness.live_on_entry(id) != before {
                worklist.extend(graph.callers(id));
            }
        }
        liveness
    }

    pub(super) fn live_on_entry(&self, function: FunctionId) -> &FixedBitSet {
        &self.live_in[function.index()][BlockId::ENTRY.index()]
    }

    /// For each `put` of a function, in block order, whether its global is live after it.
    pub(super) fn live_puts(&self, id: FunctionId, ssa: &SsaFunction) -> Vec<bool> {
        let mut is_live = Vec::new();
        for block in ssa.function.blocks.iter().rev() {
            let mut live = self.live_out(id, block.terminator);
            for statement in block.statements.iter().rev() {
                if let Op::Put { global, .. } = statement.op {
                    is_live.push(live.contains(global.index()));
                }
                self.transfer(id, statement.op, &mut live);
            }
        }
        is_live.reverse();
        is_live
    }

    /// Iterates one function to a fixed point. A callee is added to `functions` if more globals
    /// turn out to be live after it returns.
    fn solve_function(
        &mut self,
        id: FunctionId,
        ssa: &SsaFunction,
        functions: &mut BTreeSet<FunctionId>,
    ) {
        // Blocks are numbered nearly in reverse postorder, so the highest is the best to take.
        let mut worklist: BTreeSet<BlockId> = ssa.dominators.preorder.iter().copied().collect();
        while let Some(block) = worklist.pop_last() {
            let mut live = self.live_out(id, ssa.function[block].terminator);
            for statement in ssa.function[block].statements.iter().rev() {
                if let Some(callee) = statement.op.callee() {
                    for global in self.accessed[callee.index()].intersection(&live) {
                        if !self.live_after_return[callee.index()].put(global) {
                            functions.insert(callee);
                        }
                    }
                }
                self.transfer(id, statement.op, &mut live);
            }
            if !live.is_subset(&self.live_in[id.index()][block.index()]) {
                self.live_in[id.index()][block.index()].union_with(&live);
                worklist.extend(ssa.dominators.predecessors(block));
            }
        }
    }

    fn live_out(&self, function: FunctionId, terminator: Terminator) -> FixedBitSet {
        let mut live = self.live_after_return[function.index()].clone();
        if terminator != Terminator::Return {
            live.clear();
        }
        for next in terminator.successors() {
            live.union_with(&self.live_in[function.index()][next.index()]);
        }
        live
    }

    /// Turns the set that is live after `op` into the set that is live before it.
    fn transfer(&self, id: FunctionId, op: Op, live: &mut FixedBitSet) {
        let is_needed = self.is_needed.as_ref().map(|functions| &functions[id.index()]);
        match op {
            Op::Get { to, .. } if is_needed.is_some_and(|is_needed| !is_needed[to.index()]) => {}
            Op::Put { global, .. } => live.remove(global.index()),
            _ if let Some(global) = op.global() => live.insert(global.index()),
            _ if let Some(callee) = op.callee() => {
                live.difference_with(&self.accessed[callee.index()]);
                live.union_with(self.live_on_entry(callee));
            }
            _ => {}
        }
    }
}

/// Calls `keep` with each operation and the globals that are live after it. It may change the
/// operation, or return `false` to remove it. A program without globals is skipped.
pub(super) fn retain_with_live_globals(
    program: &mut SsaProgram,
    keep: impl Fn(&mut Op, &FixedBitSet) -> bool,
) {
    if program.pools.globals.is_empty() {
        return;
    }
    let liveness = GlobalLiveness::of(program, None);
    for (id, ssa) in (0..).map(FunctionId).zip(&mut program.functions) {
        for block in &mut ssa.function.blocks {
            let mut live = liveness.live_out(id, block.terminator);
            block.statements.reverse();
            block.statements.retain_mut(|statement| {
                let op = statement.op;
                let is_kept = keep(&mut statement.op, &live);
                liveness.transfer(id, op, &mut live);
                is_kept
            });
            block.statements.reverse();
        }
    }
}
