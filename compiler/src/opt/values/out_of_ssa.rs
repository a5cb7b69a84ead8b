//! SSA destruction.
//!
//! A phi is coalesced with each input that it does not interfere with, innermost loops first. The
//! other inputs become a parallel copy on their edge, which is split if necessary.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use auph_vm::bytecode::{Op, Register, Type};
use hashbrown::HashMap;

use super::coalescing::CongruenceClasses;
use super::constants::{constant_op, constant_value};
use super::loop_nest::LoopNest;
use crate::ir::{
    Block, BlockId, Function, Program, SsaFunction, SsaProgram, Statement, Terminator,
};

pub(super) fn convert(SsaProgram { functions, inlined, pools }: SsaProgram) -> Program {
    Program { functions: functions.into_iter().map(convert_function).collect(), inlined, pools }
}

fn convert_function(mut ssa: SsaFunction) -> Function {
    let loops = LoopNest::of(&ssa);
    let constants: Vec<_> =
        ssa.definitions().iter().map(|op| op.and_then(constant_value)).collect();
    let classes = coalesce(&ssa, &constants, &loops);
    let leader = |register| classes.as_ref().map_or(register, |classes| classes.leader(register));

    let mut edges: BTreeMap<_, Vec<Op>> = BTreeMap::new();
    for (id, phis) in ssa.function.block_ids().zip(&ssa.phis) {
        for phi in phis {
            let (to, kind) = (leader(phi.to), ssa.function.registers[phi.to.index()]);
            for &(from, input) in &phi.inputs {
                let op = match constants[input.index()] {
                    Some(value) => constant_op(to, kind, value),
                    None if leader(input) == to => continue,
                    None => Op::Copy { to, from: leader(input) },
                };
                // Each block's edge into the deepest loop comes first.
                edges.entry((from, Reverse(loops.depths[id.index()]), id)).or_default().push(op);
            }
        }
    }

    ssa.phis.clear();
    remove_unused_constants(&mut ssa, &constants);
    let mut function = ssa.function;
    for block in &mut function.blocks {
        block.registers_mut(|register| *register = leader(*register));
    }
    let mut last_extended = None;
    for ((from, Reverse(depth), to), ops) in edges {
        let is_speculatable = |op: &Op| match *op {
            // The other edge may still use the source, so the copy would force a `share`.
            Op::Copy { to, .. } if function.registers[to.index()] == Type::Branches => false,
            Op::Copy { to, .. } | Op::Const { to, .. } | Op::Clear { to } => {
                classes.as_ref().is_some_and(|classes| !classes.is_live_at_terminator(to, from))
            }
            _ => false,
        };
        // Copying before the branch avoids splitting the edge. At most one of a block's edges may
        // do so, and not a loop exit, whose copies would then run in every iteration.
        let is_in_predecessor = matches!(function[from].terminator, Terminator::Jump(_))
            || (last_extended != Some(from)
                && depth >= loops.depths[from.index()]
                && ops.iter().all(is_speculatable));
        last_extended = is_in_predecessor.then_some(from).or(last_extended);
        let ops = sequentialize(ops, &mut function);
        insert_on_edge(ops, from, (!is_in_predecessor).then_some(to), &mut function);
    }
    function
}

/// `None` if liveness analysis exceeds its budget. Every phi input is then copied.
fn coalesce(
    ssa: &SsaFunction,
    constants: &[Option<i64>],
    loops: &LoopNest,
) -> Option<CongruenceClasses> {
    let mut pairs = Vec::new();
    let mut is_tracked = vec![false; constants.len()];
    for (id, phis) in ssa.function.block_ids().zip(&ssa.phis) {
        for phi in phis {
            is_tracked[phi.to.index()] = true;
            for &(from, input) in
                phi.inputs.iter().filter(|(_, it)| constants[it.index()].is_none())
            {
                is_tracked[input.index()] = true;
                let depth = loops.depths[from.index()].min(loops.depths[id.index()]);
                // At equal depth, prefer an edge out of a branch, since a copy would split it.
                let is_branch = matches!(ssa.function[from].terminator, Terminator::Branch { .. });
                pairs.push((Reverse((depth, is_branch)), phi.to, input));
            }
        }
    }
    // These run faster when the result has the same register as this operand.
    for id in ssa.function.block_ids() {
        for statement in &ssa.function[id].statements {
            if let Op::Update { to, tree: old, .. }
            | Op::UpdateAt { to, tree: old, .. }
            | Op::Select { to, otherwise: old, .. } = statement.op
                && constants[old.index()].is_none()
            {
                (is_tracked[to.index()], is_tracked[old.index()]) = (true, true);
                pairs.push((Reverse((loops.depths[id.index()], true)), to, old));
            }
        }
    }
    pairs.sort_unstable();
    let mut classes = CongruenceClasses::of(ssa, &is_tracked)?;
    pairs.into_iter().for_each(|(_, to, input)| classes.coalesce(to, input));
    Some(classes)
}

/// Removes the constants that only phis used. They are rematerialised on the edges.
fn remove_unused_constants(ssa: &mut SsaFunction, constants: &[Option<i64>]) {
    let uses = ssa.use_counts();
    let is_unused = |to: Register| constants[to.index()].is_some() && uses[to.index()] == 0;
    for block in &mut ssa.function.blocks {
        block.statements.retain(|statement| !statement.written().is_some_and(is_unused));
    }
}

/// Orders a parallel copy so that no register is overwritten before it is read. A cycle is broken
/// with a temporary. Constants read nothing, so they come last.
fn sequentialize(ops: Vec<Op>, function: &mut Function) -> Vec<Op> {
    let (mut sources, mut readers) = (BTreeMap::new(), HashMap::<_, usize>::new());
    let mut constants = Vec::new();
    for op in ops {
        match op {
            Op::Copy { to, from } => {
                sources.insert(to, from);
                *readers.entry(from).or_default() += 1;
            }
            constant => constants.push(constant),
        }
    }

    let mut ready: Vec<_> =
        sources.keys().copied().filter(|to| !readers.contains_key(to)).collect();
    let (mut sequence, mut saved) = (Vec::new(), HashMap::new());
    while let Some(&blocked) = sources.keys().next() {
        let to = ready.pop().unwrap_or_else(|| {
            let temporary = function.add_register(function.registers[blocked.index()]);
            sequence.push(Op::Copy { to: temporary, from: blocked });
            saved.insert(blocked, temporary);
            blocked
        });
        let from = sources.remove(&to).expect("each is ready once");
        sequence.push(Op::Copy { to, from: saved.get(&from).copied().unwrap_or(from) });
        let left = readers.entry(from).and_modify(|left| *left -= 1).or_default();
        if *left == 0 && sources.contains_key(&from) {
            ready.push(from);
        }
    }
    sequence.extend(constants);
    sequence
}

/// Appends `ops` to `from`, or, given `split_to`, puts them in a new block on the edge to it.
fn insert_on_edge(ops: Vec<Op>, from: BlockId, split_to: Option<BlockId>, function: &mut Function) {
    let origin = function[from].origin;
    let Some(to) = split_to else {
        return function[from]
            .statements
            .extend(ops.into_iter().map(|op| Statement { op, origin }));
    };
    let split = function.add_block(Block::new(ops, Terminator::Jump(to), origin));
    let redirect = |next| if next == to { split } else { next };
    function[from].terminator = function[from].terminator.retargeted(redirect);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_ir, parse};

    #[track_caller]
    fn assert_converts(before: &str, after: &str) {
        assert_ir(&convert(parse(before)), after);
    }

    #[test]
    fn coalesces_a_loop_counter() {
        assert_converts(
            "f0: main, r0-r2 int
             b0:
               read_integer r0
               goto b1
             b1:
               phi r1, b0: r0, b1: r2
               linear r2, r1, 1, -1
               if is_zero r2 then b2 else b1
             b2:
               return",
            "f0: main, r0-r2 int
             b0:
               read_integer r2
               goto b1
             b1:
               linear r2, r2, 1, -1
               if is_zero r2 then b2 else b1
             b2:
               return",
        );
    }

    #[test]
    fn rematerialises_a_constant_input_on_its_edge() {
        assert_converts(
            "f0: main, r0-r2 int
             b0:
               const r0, 7
               read_integer r1
               if is_zero r1 then b1 else b2
             b1:
               goto b2
             b2:
               phi r2, b0: r1, b1: r0
               write_line r2
               return",
            "f0: main, r0-r2 int
             b0:
               read_integer r1
               if is_zero r1 then b1 else b2
             b1:
               const r1, 7
               goto b2
             b2:
               write_line r1
               return",
        );
    }

    /// The "lost copy" problem: a copy before the branch would overwrite what `b2` prints.
    #[test]
    fn splits_the_back_edge_if_the_old_value_is_used_after_the_loop() {
        assert_converts(
            "f0: main, r0-r2 int
             b0:
               read_integer r0
               goto b1
             b1:
               phi r1, b0: r0, b1: r2
               linear r2, r1, 1, -1
               if is_zero r2 then b2 else b1
             b2:
               write_line r1
               return",
            "f0: main, r0-r2 int
             b0:
               read_integer r1
               goto b1
             b1:
               linear r2, r1, 1, -1
               if is_zero r2 then b2 else b3
             b2:
               write_line r1
               return
             b3:
               copy r1, r2
               goto b1",
        );
    }

    #[test]
    fn swaps_two_phis_through_a_temporary() {
        assert_converts(
            "f0: main, r0-r3 int
             b0:
               read_integer r0
               read_integer r1
               goto b1
             b1:
               phi r2, b0: r0, b1: r3
               phi r3, b0: r1, b1: r2
               write_line r2
               goto b1",
            "f0: main, r0-r4 int
             b0:
               read_integer r0
               read_integer r1
               goto b1
             b1:
               write_line r0
               copy r4, r0
               copy r0, r1
               copy r1, r4
               goto b1",
        );
    }

    #[test]
    fn leaves_code_without_phis_alone() {
        assert_converts(
            "f0: main, r0-r1 int
             b0:
               const r0, 1
               truth r1, r0
               write_line r1
               return",
            "f0: main, r0-r1 int
             b0:
               const r0, 1
               truth r1, r0
               write_line r1
               return",
        );
    }
}
