//! Into single-assignment form, by the method of Cytron and others. Copies vanish on the way.

use std::mem;

use auph_vm::bytecode::{Op, Register, Type};

use super::flow::Flow;
use super::ssa::{self, Phi, Ssa};
use crate::ir::{Block, BlockId, Budget, Function, Program, Statement, Terminator};

/// Takes the program's functions, which must be tidy. If any needs too many phis, it takes none.
pub(super) fn all(program: &mut Program) -> Option<Vec<Ssa>> {
    program.functions.iter_mut().for_each(add_preheaders);
    let plan = |function| {
        let flow = Flow::of(function);
        Some((place_phis(function, &flow)?, flow))
    };
    let plans: Vec<_> = program.functions.iter().map(plan).collect::<Option<_>>()?;
    let functions = mem::take(&mut program.functions).into_iter().zip(plans);
    Some(functions.map(|(function, (phis, flow))| rename(Ssa { function, phis, flow })).collect())
}

/// Gives each loop a block that leads to it and nowhere else, for the code that is moved out.
fn add_preheaders(function: &mut Function) {
    let predecessors = function.predecessors(function.block_ids());
    for (head, predecessors) in function.block_ids().zip(predecessors) {
        if predecessors.iter().any(|&from| from >= head) {
            let origin = function[predecessors[0]].origin;
            let preheader = function.add_block(Block::of([], Terminator::Jump(head), origin));
            for from in predecessors.into_iter().filter(|&from| from < head) {
                let redirect = |next| if next == head { preheader } else { next };
                function[from].terminator = function[from].terminator.retargeted(redirect);
            }
        }
    }
}

/// For each block, a phi without inputs for each register whose values may meet there.
fn place_phis(function: &Function, flow: &Flow) -> Option<Vec<Vec<Phi>>> {
    let mut budget = Budget::for_size(function.size());
    let frontiers = frontiers(function, flow, &mut budget)?;
    let crosses = function.crossing_registers();
    let mut writes = Vec::new();
    for id in function.block_ids() {
        let written = function[id].statements.iter().filter_map(Statement::written);
        writes.extend(written.filter(|register| crosses[register.index()]).map(|to| (to, id)));
    }
    writes.sort_unstable();
    writes.dedup();

    let mut phis: Vec<Vec<Phi>> = vec![Vec::new(); function.blocks.len()];
    let mut waiting = Vec::new();
    for (to, block) in writes {
        waiting.push(block);
        while let Some(block) = waiting.pop() {
            for &meeting in &frontiers[block.index()] {
                budget.spend(1)?;
                if phis[meeting.index()].last().is_none_or(|phi| phi.to != to) {
                    budget.spend(flow.predecessors(meeting).len())?;
                    phis[meeting.index()].push(Phi { to, inputs: Vec::new() });
                    waiting.push(meeting);
                }
            }
        }
    }
    Some(phis)
}

/// For each block, those where a path through it first meets one that is not.
fn frontiers(function: &Function, flow: &Flow, budget: &mut Budget) -> Option<Vec<Vec<BlockId>>> {
    let mut frontiers = vec![Vec::new(); function.blocks.len()];
    for &meeting in &flow.preorder {
        for mut block in flow.predecessors(meeting).iter().copied() {
            while block != flow.dominator(meeting)
                && frontiers[block.index()].last() != Some(&meeting)
            {
                budget.spend(1)?;
                frontiers[block.index()].push(meeting);
                block = flow.dominator(block);
            }
        }
    }
    Some(frontiers)
}

/// The new register that each old one stands for, on the way down the dominator tree.
struct Versions {
    old_types: Vec<Type>,
    new_types: Vec<Type>,
    current: Vec<Register>,
    /// Each change to `current`, with the block that made it, so that it can be undone.
    history: Vec<(BlockId, Register, Register)>,
}

impl Versions {
    fn set(&mut self, block: BlockId, old: Register, new: Register) {
        self.history.push((block, old, mem::replace(&mut self.current[old.index()], new)));
    }

    fn write(&mut self, block: BlockId, old: Register) -> Register {
        let new = Register(self.new_types.len() as u32);
        self.new_types.push(self.old_types[old.index()]);
        self.set(block, old, new);
        new
    }

    fn forget_unless(&mut self, holds: impl Fn(BlockId) -> bool) {
        while let Some((_, old, earlier)) = self.history.pop_if(|(block, ..)| !holds(*block)) {
            self.current[old.index()] = earlier;
        }
    }
}

fn rename(mut ssa: Ssa) -> Ssa {
    // A phi may take a register from a path that has not written it. It gets a zero of its type.
    let old_types = mem::take(&mut ssa.function.registers);
    let mut new_types = old_types.clone();
    new_types.sort_unstable();
    new_types.dedup();
    let zero = |kind| Register(new_types.partition_point(|other| other < kind) as u32);
    let (current, zeros) = (old_types.iter().map(zero).collect(), new_types.len() as u32);
    let mut versions = Versions { old_types, new_types, current, history: Vec::new() };

    let merged: Vec<Vec<_>> =
        ssa.phis.iter().map(|phis| phis.iter().map(|phi| phi.to).collect()).collect();
    for &id in &ssa.flow.preorder {
        versions.forget_unless(|block| ssa.flow.dominates(block, id));
        for phi in &mut ssa.phis[id.index()] {
            phi.to = versions.write(id, phi.to);
        }
        let block = &mut ssa.function[id];
        block.statements.retain_mut(|statement| rename_in(statement, id, &mut versions));
        ssa::rename_test(&mut block.terminator, |old| versions.current[old.index()]);
        for next in block.terminator.successors() {
            for (phi, old) in ssa.phis[next.index()].iter_mut().zip(&merged[next.index()]) {
                phi.inputs.push((id, versions.current[old.index()]));
            }
        }
    }

    ssa.function[BlockId::ENTRY].prepend((0..zeros).map(|to| Op::Clear { to: Register(to) }));
    ssa.function.registers = versions.new_types;
    ssa
}

/// Says whether the statement is still needed.
fn rename_in(statement: &mut Statement, block: BlockId, versions: &mut Versions) -> bool {
    ssa::rename(&mut statement.op, |old| versions.current[old.index()], |old| old);
    if let Op::Copy { to, from } = statement.op {
        versions.set(block, to, from);
        return false;
    }
    ssa::rename(&mut statement.op, |new| new, |old| versions.write(block, old));
    true
}
