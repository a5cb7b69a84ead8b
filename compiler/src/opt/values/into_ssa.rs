//! SSA construction, after Cytron and others. Copies are propagated during renaming, and each loop
//! gets a preheader.

use std::mem;

use auph_vm::bytecode::{Access, Op, Register, Type};

use super::renaming::{rename_definition, rename_test, rename_uses};
use crate::ir::{
    Block, BlockId, Budget, DominatorTree, Function, Phi, Program, SsaFunction, SsaProgram,
    Statement, Terminator,
};

/// Moves the program into SSA form. Its blocks must be reachable and in reverse postorder, as CFG
/// simplification leaves them.
///
/// Returns `None`, and leaves an equivalent program, if phi placement exceeds its budget or an
/// operation updates a register in place, which SSA form cannot express.
pub(super) fn convert(program: &mut Program) -> Option<SsaProgram> {
    if program.functions.iter().flat_map(Function::ops).any(updates_register) {
        return None;
    }
    program.functions.iter_mut().for_each(add_preheaders);
    let plan = |function| {
        let dominators = DominatorTree::of(function);
        Some((place_phis(function, &dominators)?, dominators))
    };
    let plans: Vec<_> = program.functions.iter().map(plan).collect::<Option<_>>()?;

    let Program { functions, inlined, pools } = mem::take(program);
    let convert =
        |(function, (phis, dominators))| rename(SsaFunction { function, phis, dominators });
    Some(SsaProgram {
        functions: functions.into_iter().zip(plans).map(convert).collect(),
        inlined,
        pools,
    })
}

fn updates_register(op: Op) -> bool {
    let mut updates = false;
    op.registers(|_, access, _| updates |= access == Access::Update);
    updates
}

/// Routes the edges that enter each loop through a new block, into which code can be hoisted.
fn add_preheaders(function: &mut Function) {
    let predecessors = function.predecessors(function.block_ids());
    for (header, predecessors) in function.block_ids().zip(predecessors) {
        if predecessors.iter().any(|&from| from >= header) {
            let origin = function[predecessors[0]].origin;
            let preheader = function.add_block(Block::new([], Terminator::Jump(header), origin));
            for from in predecessors.into_iter().filter(|&from| from < header) {
                let redirect = |next| if next == header { preheader } else { next };
                function[from].terminator = function[from].terminator.retargeted(redirect);
            }
        }
    }
}

/// For each block, its phis without their inputs. A register gets one in the iterated dominance
/// frontier of its definitions, unless it is local to blocks (semi-pruned form).
fn place_phis(function: &Function, dominators: &DominatorTree) -> Option<Vec<Vec<Phi>>> {
    let mut budget = Budget::for_size(function.size());
    let frontiers = dominance_frontiers(function, dominators, &mut budget)?;
    let is_non_local = function.non_local_registers();
    let mut writes = Vec::new();
    for id in function.block_ids() {
        let written = function[id].statements.iter().filter_map(Statement::written);
        writes.extend(written.filter(|register| is_non_local[register.index()]).map(|to| (to, id)));
    }
    writes.sort_unstable();
    writes.dedup();

    let mut phis: Vec<Vec<Phi>> = vec![Vec::new(); function.blocks.len()];
    let mut worklist = Vec::new();
    for (to, block) in writes {
        worklist.push(block);
        while let Some(block) = worklist.pop() {
            for &join in &frontiers[block.index()] {
                budget.spend(1)?;
                if phis[join.index()].last().is_none_or(|phi| phi.to != to) {
                    budget.spend(dominators.predecessors(join).len())?;
                    phis[join.index()].push(Phi { to, inputs: Vec::new() });
                    worklist.push(join);
                }
            }
        }
    }
    Some(phis)
}

/// Each block's dominance frontier.
fn dominance_frontiers(
    function: &Function,
    dominators: &DominatorTree,
    budget: &mut Budget,
) -> Option<Vec<Vec<BlockId>>> {
    let mut frontiers = vec![Vec::new(); function.blocks.len()];
    for &join in &dominators.preorder {
        for mut block in dominators.predecessors(join).iter().copied() {
            while block != dominators.immediate_dominator(join)
                && frontiers[block.index()].last() != Some(&join)
            {
                budget.spend(1)?;
                frontiers[block.index()].push(join);
                block = dominators.immediate_dominator(block);
            }
        }
    }
    Some(frontiers)
}

/// The current SSA register for each original register, during a walk of the dominator tree.
struct Versions {
    old_types: Vec<Type>,
    new_types: Vec<Type>,
    current: Vec<Register>,
    /// Each change to `current`, with the block that made it, so that it can be undone.
    undo_log: Vec<(BlockId, Register, Register)>,
}

impl Versions {
    fn set(&mut self, block: BlockId, old: Register, new: Register) {
        self.undo_log.push((block, old, mem::replace(&mut self.current[old.index()], new)));
    }

    fn define(&mut self, block: BlockId, old: Register) -> Register {
        let new = Register(self.new_types.len() as u32);
        self.new_types.push(self.old_types[old.index()]);
        self.set(block, old, new);
        new
    }

    /// Undoes the changes of the blocks that the walk has left.
    fn unwind(&mut self, is_ancestor: impl Fn(BlockId) -> bool) {
        while let Some((_, old, earlier)) = self.undo_log.pop_if(|(block, ..)| !is_ancestor(*block))
        {
            self.current[old.index()] = earlier;
        }
    }
}

fn rename(mut ssa: SsaFunction) -> SsaFunction {
    // A register may be undefined on one path into a phi. That input is a zero of its type.
    let old_types = mem::take(&mut ssa.function.registers);
    let mut new_types = old_types.clone();
    new_types.sort_unstable();
    new_types.dedup();
    let zero = |kind| Register(new_types.partition_point(|other| other < kind) as u32);
    let (current, zeros) = (old_types.iter().map(zero).collect(), new_types.len() as u32);
    let mut versions = Versions { old_types, new_types, current, undo_log: Vec::new() };

    let original_registers: Vec<Vec<_>> =
        ssa.phis.iter().map(|phis| phis.iter().map(|phi| phi.to).collect()).collect();
    for &id in &ssa.dominators.preorder {
        versions.unwind(|block| ssa.dominators.dominates(block, id));
        for phi in &mut ssa.phis[id.index()] {
            phi.to = versions.define(id, phi.to);
        }
        let block = &mut ssa.function[id];
        block.statements.retain_mut(|statement| rename_statement(statement, id, &mut versions));
        rename_test(&mut block.terminator, |old| versions.current[old.index()]);
        for next in block.terminator.successors() {
            let originals = &original_registers[next.index()];
            for (phi, old) in ssa.phis[next.index()].iter_mut().zip(originals) {
                phi.inputs.push((id, versions.current[old.index()]));
            }
        }
    }

    ssa.function[BlockId::ENTRY].prepend((0..zeros).map(|to| Op::Clear { to: Register(to) }));
    ssa.function.registers = versions.new_types;
    ssa
}

/// Returns `false` for a copy, which renaming has made unnecessary.
fn rename_statement(statement: &mut Statement, block: BlockId, versions: &mut Versions) -> bool {
    rename_uses(&mut statement.op, |old| versions.current[old.index()]);
    if let Op::Copy { to, from } = statement.op {
        versions.set(block, to, from);
        return false;
    }
    rename_definition(&mut statement.op, |old| versions.define(block, old));
    true
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_ir, assert_unchanged, parse};

    #[track_caller]
    fn assert_converts(before: &str, after: &str) {
        assert_ir(&convert(&mut parse(before)).unwrap(), after);
    }

    #[test]
    fn renames_each_definition_and_propagates_copies() {
        assert_converts(
            "f0: main, r0-r1 int
             b0:
               read_integer r0
               copy r1, r0
               linear r0, r0, 2, 0
               write_line r0
               write_line r1
               return",
            "f0: main, r0-r2 int
             b0:
               clear r0
               read_integer r1
               linear r2, r1, 2, 0
               write_line r2
               write_line r1
               return",
        );
    }

    #[test]
    fn places_a_phi_only_where_different_values_meet() {
        assert_converts(
            "f0: main, r0-r1 int
             b0:
               read_integer r0
               const r1, 1
               if is_zero r0 then b2 else b1
             b1:
               const r1, 2
               goto b2
             b2:
               write_line r0
               write_line r1
               return",
            "f0: main, r0-r4 int
             b0:
               clear r0
               read_integer r1
               const r2, 1
               if is_zero r1 then b2 else b1
             b1:
               const r3, 2
               goto b2
             b2:
               phi r4, b0: r2, b1: r3
               write_line r1
               write_line r4
               return",
        );
    }

    #[test]
    fn gives_a_loop_a_preheader() {
        assert_converts(
            "f0: main, r0 int
             b0:
               read_integer r0
               goto b1
             b1:
               linear r0, r0, 1, -1
               if is_zero r0 then b2 else b1
             b2:
               return",
            "f0: main, r0-r3 int
             b0:
               clear r0
               read_integer r1
               goto b3
             b1:
               phi r2, b3: r1, b1: r3
               linear r3, r2, 1, -1
               if is_zero r3 then b2 else b1
             b2:
               return
             b3:
               goto b1",
        );
    }

    #[test]
    fn declines_a_register_that_is_updated_in_place() {
        assert_unchanged(
            |program| assert!(convert(program).is_none()),
            "f0: main, r0 int
             b0:
               const r0, 9
               limit r0, [0], 1, 0
               return",
        );
    }
}
