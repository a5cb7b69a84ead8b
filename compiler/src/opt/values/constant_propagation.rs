//! Sparse conditional constant propagation (SCCP), after Wegman and Zadeck, extended to globals.
//!
//! It is optimistic: a value is constant, and an edge is not taken, until shown otherwise. So it
//! proves that a boxed integer has no branches, even through loops and recursion.
//!
//! Each global has one lattice value for the whole program. So has each of the six fields of a
//! pair of parents, for all trees together: they are treated as six more globals.

use std::mem;

use auph_vm::bytecode::{FunctionId, Op, Register, Type};
use auph_vm::tree::Parent;
use hashbrown::{HashMap, HashSet};

use super::constants::constant_op;
use super::folding::{Folded, Folder};
use super::global_liveness::GlobalLiveness;
use crate::ir::{BlockId, SsaFunction, SsaProgram, Statement, Terminator};

/// Each round carries values through one more call. After this many, no global is constant.
const MAX_ROUNDS: usize = 12;

/// The root, the branches and the parents of each of the two parents.
const PARENT_FIELDS: usize = 6;

/// A value only ever moves down this list.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Lattice {
    Undefined,
    Constant(i64),
    Overdefined,
}

impl Lattice {
    /// Joins `other` into this value, and returns whether that changed it.
    fn join(&mut self, other: Self) -> bool {
        let joined = match (*self, other) {
            (known, Self::Undefined) | (Self::Undefined, known) => known,
            (first, second) if first == second => first,
            _ => Self::Overdefined,
        };
        mem::replace(self, joined) != joined
    }
}

pub(super) fn propagate(program: &mut SsaProgram) {
    let global_count = program.pools.globals.len();
    let mut globals = vec![Lattice::Undefined; global_count];
    globals.extend([Lattice::Constant(0); PARENT_FIELDS]);
    if global_count > 0 {
        // A global's initial zero counts only if it can be read.
        for global in GlobalLiveness::of(program, None).live_on_entry(FunctionId::ENTRY).ones() {
            globals[global] = Lattice::Constant(0);
        }
    }
    let functions = &mut program.functions;
    for round in 1.. {
        if round == MAX_ROUNDS {
            globals.fill(Lattice::Overdefined);
        }
        let before = globals.clone();
        let solutions: Vec<_> =
            functions.iter().map(|ssa| Solver::solve(ssa, &mut globals)).collect();
        if globals != before {
            continue;
        }
        if !globals.contains(&Lattice::Undefined) {
            functions.iter_mut().zip(solutions).for_each(|(ssa, values)| rewrite(ssa, &values));
            return;
        }
        // A global that nothing writes is zero, which the next round takes into account.
        let unwritten = globals.iter_mut().filter(|value| **value == Lattice::Undefined);
        unwritten.for_each(|value| *value = Lattice::Constant(0));
    }
}

fn folder(values: &[Lattice]) -> Folder<impl Fn(Register) -> Option<Op>> {
    Folder(|to: Register| match values[to.index()] {
        Lattice::Constant(value) => Some(Op::Const { to, value }),
        _ => None,
    })
}

/// Replaces constant definitions and folds constant branches. Operations with only some constant
/// operands are left for value numbering to simplify.
fn rewrite(ssa: &mut SsaFunction, values: &[Lattice]) {
    let types = &ssa.function.registers;
    let constant = |to: Register| match values[to.index()] {
        Lattice::Constant(value) => Some(constant_op(to, types[to.index()], value)),
        _ => None,
    };
    for (block, phis) in ssa.function.blocks.iter_mut().zip(&mut ssa.phis) {
        for statement in &mut block.statements {
            statement.op = statement.written().and_then(constant).unwrap_or(statement.op);
        }
        block.prepend(phis.iter().filter_map(|phi| constant(phi.to)));
        phis.retain(|phi| constant(phi.to).is_none());

        block.terminator = block.terminator.folded(|test| folder(values).evaluate_test(test));
    }
    ssa.prune_unreachable();
}

/// The position of a use in its block.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Use {
    /// The index of a phi, and of one of its inputs.
    Phi(u32, u32),
    Statement(u32),
    Terminator,
}

struct Solver<'a> {
    ssa: &'a SsaFunction,
    globals: &'a mut [Lattice],
    values: Vec<Lattice>,
    is_executable: Vec<bool>,
    executable_edges: HashSet<(BlockId, BlockId)>,
    edge_worklist: Vec<(BlockId, BlockId)>,
    /// For each edge to a block with phis, the index of its input in them.
    phi_inputs: HashMap<(BlockId, BlockId), u32>,
    register_worklist: Vec<Register>,
}

impl<'a> Solver<'a> {
    /// Returns the value of each register, and joins what the function stores into `globals`.
    fn solve(ssa: &'a SsaFunction, globals: &'a mut [Lattice]) -> Vec<Lattice> {
        let mut solver = Self {
            ssa,
            globals,
            values: vec![Lattice::Undefined; ssa.function.registers.len()],
            is_executable: vec![false; ssa.function.blocks.len()],
            executable_edges: HashSet::new(),
            edge_worklist: vec![(BlockId::ENTRY, BlockId::ENTRY)],
            phi_inputs: phi_input_indices(ssa),
            register_worklist: Vec::new(),
        };
        let uses = all_uses(ssa);
        loop {
            if let Some((from, block)) = solver.edge_worklist.pop() {
                solver.visit_edge(from, block);
            } else if let Some(register) = solver.register_worklist.pop() {
                let later = &uses[uses.partition_point(|&(read, ..)| read < register)..];
                for &(_, block, site) in later.iter().take_while(|(read, ..)| *read == register) {
                    solver.visit(block, site);
                }
            } else {
                return solver.values;
            }
        }
    }

    fn visit_edge(&mut self, from: BlockId, block: BlockId) {
        let is_first = !mem::replace(&mut self.is_executable[block.index()], true);
        for index in 0..self.ssa.phis[block.index()].len() as u32 {
            self.visit(block, Use::Phi(index, self.phi_inputs[&(from, block)]));
        }
        if is_first {
            for index in 0..self.ssa.function[block].statements.len() as u32 {
                self.visit(block, Use::Statement(index));
            }
            self.visit(block, Use::Terminator);
        }
    }

    fn visit(&mut self, id: BlockId, site: Use) {
        let (ssa, block) = (self.ssa, &self.ssa.function[id]);
        match site {
            _ if !self.is_executable[id.index()] => {}
            Use::Phi(index, input) => {
                let phi = &ssa.phis[id.index()][index as usize];
                let (from, input) = phi.inputs[input as usize];
                if self.executable_edges.contains(&(from, id)) {
                    self.join(phi.to, self.values[input.index()]);
                }
            }
            Use::Statement(index) => self.visit_statement(block.statements[index as usize]),
            Use::Terminator => self.visit_terminator(id, block.terminator),
        }
    }

    fn visit_statement(&mut self, statement: Statement) {
        // The index in `globals` of a parent's root. Its branches and its parents come next.
        let end = self.globals.len();
        let parent = |which: Parent| end - PARENT_FIELDS + 3 * which as usize;
        match statement.op {
            Op::Put { global, from } => {
                self.globals[global.index()].join(self.values[from.index()]);
            }
            Op::Adopt { which, root, branches, parents, .. } => {
                for (global, from) in
                    self.globals[parent(which)..].iter_mut().zip([root, branches, parents])
                {
                    global.join(self.values[from.index()]);
                }
            }
            Op::Get { .. } | Op::ParentParents { .. } => {}
            // Any other operation may store anything in its global, or in parents that it makes.
            op => {
                op.global().inspect(|global| self.globals[global.index()] = Lattice::Overdefined);
                op.registers(|_, access, kind| {
                    if access.writes() && kind == Some(Type::Parents) {
                        self.globals[end - PARENT_FIELDS..].fill(Lattice::Overdefined);
                    }
                });
            }
        }
        let mut is_ready = true;
        statement.reads(|register| is_ready &= self.values[register.index()] != Lattice::Undefined);
        if let Some(to) = statement.written().filter(|_| is_ready) {
            let folded = folder(&self.values).fold(statement.op);
            let value = match folded {
                Folded::Constant(value) => Lattice::Constant(value),
                Folded::Same(other) => self.values[other.index()],
                Folded::Op(Op::Get { global, .. }) => self.globals[global.index()],
                Folded::Op(Op::ParentRoot { which, .. }) => self.globals[parent(which)],
                Folded::Op(Op::ParentBranches { which, .. }) => self.globals[parent(which) + 1],
                Folded::Op(Op::ParentParents { which, .. }) => self.globals[parent(which) + 2],
                Folded::Op(_) | Folded::Redundant => Lattice::Overdefined,
            };
            self.join(to, value);
        }
    }

    fn visit_terminator(&mut self, from: BlockId, mut terminator: Terminator) {
        let mut is_ready = true;
        terminator
            .reads(|register| is_ready &= self.values[register.index()] != Lattice::Undefined);
        terminator = terminator.folded(|test| folder(&self.values).evaluate_test(test));
        for next in terminator.successors().filter(|_| is_ready) {
            if self.executable_edges.insert((from, next)) {
                self.edge_worklist.push((from, next));
            }
        }
    }

    fn join(&mut self, register: Register, value: Lattice) {
        if self.values[register.index()].join(value) {
            self.register_worklist.push(register);
        }
    }
}

/// The phis of a block list their inputs in one order, so the first one gives the indices.
fn phi_input_indices(ssa: &SsaFunction) -> HashMap<(BlockId, BlockId), u32> {
    let blocks = ssa.function.block_ids().zip(&ssa.phis);
    let firsts = blocks.filter_map(|(block, phis)| Some((block, phis.first()?)));
    let edges = firsts
        .flat_map(|(block, phi)| phi.inputs.iter().map(move |&(from, _)| (from, block)).zip(0..));
    edges.collect()
}

/// Every use of a register, sorted by register.
fn all_uses(ssa: &SsaFunction) -> Vec<(Register, BlockId, Use)> {
    let mut uses = Vec::new();
    for &id in &ssa.dominators.preorder {
        for (index, phi) in (0..).zip(&ssa.phis[id.index()]) {
            let inputs = (0..).zip(&phi.inputs);
            uses.extend(
                inputs.map(|(position, &(_, input))| (input, id, Use::Phi(index, position))),
            );
        }
        let block = &ssa.function[id];
        for (site, statement) in (0..).map(Use::Statement).zip(&block.statements) {
            statement.reads(|register| uses.push((register, id, site)));
        }
        block.terminator.reads(|register| uses.push((register, id, Use::Terminator)));
    }
    uses.sort_unstable();
    uses
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    #[test]
    fn folds_a_branch_and_the_phi_after_it() {
        assert_rewrites(
            propagate,
            "f0: main, r0-r2 int
             b0:
               const r0, 0
               if is_zero r0 then b2 else b1
             b1:
               read_integer r1
               goto b2
             b2:
               phi r2, b0: r0, b1: r1
               write_line r2
               return",
            "f0: main, r0-r2 int
             b0:
               const r0, 0
               goto b2
             b1:
               return
             b2:
               const r2, 0
               write_line r2
               return",
        );
    }

    #[test]
    fn finds_a_value_that_a_loop_keeps_constant() {
        assert_rewrites(
            propagate,
            "f0: main, r0-r2 int
             b0:
               const r0, 1
               goto b1
             b1:
               phi r1, b0: r0, b1: r2
               product r2, r1, r1
               goto b1",
            "f0: main, r0-r2 int
             b0:
               const r0, 1
               goto b1
             b1:
               const r1, 1
               const r2, 1
               goto b1",
        );
    }

    #[test]
    fn propagates_through_a_global_into_a_callee() {
        assert_rewrites(
            propagate,
            "f0: main, r0 int
             b0:
               const r0, 5
               put g0, r0
               call f1
               return
             f1: callee, r0 int
             b0:
               get r0, g0
               return
             g0: int",
            "f0: main, r0 int
             b0:
               const r0, 5
               put g0, r0
               call f1
               return
             f1: callee, r0 int
             b0:
               const r0, 5
               return
             g0: int",
        );
    }

    #[test]
    fn leaves_a_loop_counter() {
        assert_unchanged(
            propagate,
            "f0: main, r0-r2 int
             b0:
               const r0, 0
               goto b1
             b1:
               phi r1, b0: r0, b1: r2
               linear r2, r1, 1, 1
               goto b1",
        );
    }

    #[test]
    fn leaves_a_global_that_is_read_before_it_is_written() {
        assert_unchanged(
            propagate,
            "f0: main, r0-r1 int
             b0:
               goto b1
             b1:
               get r0, g0
               const r1, 5
               put g0, r1
               goto b1
             g0: int",
        );
    }

    #[test]
    fn leaves_a_global_that_another_operation_changes() {
        assert_unchanged(
            propagate,
            "f0: main, r0-r2 int
             b0:
               const r0, 5
               put g0, r0
               take r1, g0
               get r2, g0
               return
             g0: int",
        );
    }

    #[test]
    fn leaves_a_division_that_fails() {
        assert_unchanged(
            propagate,
            "f0: main, r0-r1 adic
             b0:
               small r0, 1
               operate_by r1, r0, ÷, 0
               return",
        );
    }
}
