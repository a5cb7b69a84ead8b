//! Scalar replacement of parents: a record that a loop keeps in a tree's parents becomes registers.
//!
//! Value numbering forwards an adoption to its readers, but not through a phi. Besides the
//! allocation, that matters because a parent's branches are always shared, so each update of an
//! array in one copies pages.
//!
//! A *web* is the parents that phis and adoptions make from one another. If they are used only to
//! make more of the web and to read fields, the web is replaced by a register for each field.

use std::mem;

use auph_vm::bytecode::{Op, Register, Type};
use auph_vm::tree::Parent;

use crate::ir::{Phi, SsaFunction, Statement};

/// The root, the branches and the parents, of the first parent and of the second.
type Fields = [[Register; 3]; 2];

const FIELD_TYPES: [Type; 3] = [Type::Int, Type::Branches, Type::Parents];
const PARENTS: [Parent; 2] = [Parent::First, Parent::Second];

pub(super) fn replace(ssa: &mut SsaFunction) {
    if !ssa.phis.iter().flatten().any(|phi| is_of_parents(ssa, phi)) {
        return;
    }
    let sources = web_sources(ssa);
    let is_replaced = replaceable(ssa, &sources);
    // What comes into a web from outside gets registers too, which are read from it.
    let mut fields: Vec<Option<Fields>> = vec![None; sources.len()];
    for register in (0..sources.len()).filter(|&register| is_replaced[register]) {
        for index in sources[register].iter().map(|it| it.index()).chain([register]) {
            let new = || PARENTS.map(|_| FIELD_TYPES.map(|kind| ssa.function.add_register(kind)));
            fields[index].get_or_insert_with(new);
        }
    }
    let rewriter = Rewriter { is_replaced, fields };
    for (block, phis) in ssa.function.blocks.iter_mut().zip(&mut ssa.phis) {
        *phis = mem::take(phis).into_iter().flat_map(|phi| rewriter.phis(phi)).collect();
        for Statement { op, origin } in mem::take(&mut block.statements) {
            block
                .statements
                .extend(rewriter.ops(op).into_iter().map(|op| Statement { op, origin }));
        }
    }
}

fn is_of_parents(ssa: &SsaFunction, phi: &Phi) -> bool {
    ssa.function.registers[phi.to.index()] == Type::Parents
}

/// For each member of a web, the parents that it is made from. Any other register has none.
fn web_sources(ssa: &SsaFunction) -> Vec<Vec<Register>> {
    let mut sources = vec![Vec::new(); ssa.function.registers.len()];
    for phi in ssa.phis.iter().flatten().filter(|phi| is_of_parents(ssa, phi)) {
        sources[phi.to.index()] = phi.inputs.iter().map(|&(_, input)| input).collect();
    }
    for statement in ssa.function.blocks.iter().flat_map(|block| &block.statements) {
        if let Op::Adopt { to, of, .. } = statement.op {
            sources[to.index()] = vec![of];
        }
    }
    sources
}

/// For each register, whether it is in a web that has both a phi and an adoption, and never escapes.
fn replaceable(ssa: &SsaFunction, sources: &[Vec<Register>]) -> Vec<bool> {
    let is_member = |register: usize| !sources[register].is_empty();
    let mut other_uses = ssa.use_counts();
    let mut neighbours = vec![Vec::new(); sources.len()];
    for (register, source) in sources.iter().enumerate().flat_map(|(register, sources)| {
        sources.iter().map(move |source| (register, source.index()))
    }) {
        other_uses[source] -= 1;
        if is_member(source) {
            neighbours[register].push(source);
            neighbours[source].push(register);
        }
    }
    let mut is_adoption = vec![false; sources.len()];
    for statement in ssa.function.blocks.iter().flat_map(|block| &block.statements) {
        if let Some((_, of, ..)) = field_read(statement.op) {
            other_uses[of.index()] -= 1;
        } else if let Op::Adopt { to, .. } = statement.op {
            is_adoption[to.index()] = true;
        }
    }

    let (mut is_seen, mut is_replaced) = (vec![false; sources.len()], vec![false; sources.len()]);
    for start in (0..sources.len()).filter(|&register| is_adoption[register]) {
        let (mut web, mut worklist) = (Vec::new(), vec![start]);
        while let Some(register) = worklist.pop() {
            if !mem::replace(&mut is_seen[register], true) {
                web.push(register);
                worklist.extend(&neighbours[register]);
            }
        }
        if web.iter().all(|&it| other_uses[it] == 0) && web.iter().any(|&it| !is_adoption[it]) {
            web.into_iter().for_each(|register| is_replaced[register] = true);
        }
    }
    is_replaced
}

/// The destination, the parents, and the field's indices in [`Fields`].
fn field_read(op: Op) -> Option<(Register, Register, usize, usize)> {
    match op {
        Op::ParentRoot { to, of, which } => Some((to, of, which as usize, 0)),
        Op::ParentBranches { to, of, which } => Some((to, of, which as usize, 1)),
        Op::ParentParents { to, of, which } => Some((to, of, which as usize, 2)),
        _ => None,
    }
}

struct Rewriter {
    is_replaced: Vec<bool>,
    fields: Vec<Option<Fields>>,
}

impl Rewriter {
    fn fields(&self, register: Register) -> Fields {
        self.fields[register.index()].expect("a web and its sources have fields")
    }

    fn phis(&self, phi: Phi) -> Vec<Phi> {
        if !self.is_replaced[phi.to.index()] {
            return vec![phi];
        }
        let for_field = |(index, &to): (usize, &Register)| {
            let input = |&(from, input)| (from, self.fields(input).as_flattened()[index]);
            Phi { to, inputs: phi.inputs.iter().map(input).collect() }
        };
        self.fields(phi.to).as_flattened().iter().enumerate().map(for_field).collect()
    }

    /// Later passes remove the copies, and the fields that nothing reads.
    fn ops(&self, op: Op) -> Vec<Op> {
        let mut ops = match (op, field_read(op)) {
            (Op::Adopt { to, of, which, root, branches, parents }, _)
                if self.is_replaced[to.index()] =>
            {
                let mut values = self.fields(of);
                values[which as usize] = [root, branches, parents];
                let pairs = self.fields(to).into_iter().flatten().zip(values.into_iter().flatten());
                return pairs.map(|(to, from)| Op::Copy { to, from }).collect();
            }
            (_, Some((to, of, parent, field))) if self.is_replaced[of.index()] => {
                vec![Op::Copy { to, from: self.fields(of)[parent][field] }]
            }
            _ => vec![op],
        };
        op.registers(|of, access, _| {
            let Some(fields) = self.fields[of.index()].filter(|_| access.writes()) else { return };
            for (which, [root, branches, parents]) in PARENTS.into_iter().zip(fields) {
                ops.push(Op::ParentRoot { to: root, of, which });
                ops.push(Op::ParentBranches { to: branches, of, which });
                ops.push(Op::ParentParents { to: parents, of, which });
            }
        });
        ops
    }
}

#[cfg(test)]
mod tests {
    use super::super::{dead_code_elimination, value_numbering};
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, each_ssa_function};

    fn counter_in_a_parent(new_parents: &str, ending: &str) -> String {
        format!(
            "f0: main, r0-r1 int, r2 branches, r3-r5 parents
             b0:
               get r3, g0
               clear r2
               goto b1
             b1:
               phi r4, b0: r3, b1: r5
               parent_root r0, r4, first
               linear r1, r0, 1, 1
               adopt r5, r4, first, r1, r2, {new_parents}
               if is_zero r1 then b2 else b1
             b2:
               {ending}
               return
             g0: parents"
        )
    }

    #[test]
    fn carries_a_field_round_a_loop_in_a_register() {
        let cleaned = each_ssa_function(|ssa| {
            replace(ssa);
            value_numbering::number(ssa);
            dead_code_elimination::eliminate(ssa);
        });
        assert_rewrites(
            cleaned,
            &counter_in_a_parent("r3", "write_line r0"),
            "f0: main, r0-r1 int, r2 branches, r3-r5 parents, r6 int, r7 branches, r8 parents, r9 int, r10 branches, r11 parents, r12 int, r13 branches, r14 parents, r15 int, r16 branches, r17 parents, r18 int, r19 branches, r20 parents, r21 int, r22 branches, r23 parents
             b0:
               get r3, g0
               parent_root r6, r3, first
               goto b1
             b1:
               phi r18, b0: r6, b1: r1
               linear r1, r18, 1, 1
               if is_zero r1 then b2 else b1
             b2:
               write_line r18
               return
             g0: parents",
        );
    }

    #[test]
    fn leaves_parents_that_escape() {
        assert_unchanged(each_ssa_function(replace), &counter_in_a_parent("r3", "put g0, r5"));
    }

    #[test]
    fn leaves_a_chain() {
        assert_unchanged(each_ssa_function(replace), &counter_in_a_parent("r4", "write_line r0"));
    }
}
