//! Constant propagation through phis, branches and globals, after Wegman and Zadeck.
//!
//! It takes every value to be constant and every edge to be dead until shown otherwise. That is
//! how it finds that the branches of a boxed integer are none, round any loop or recursion.
//!
//! Each of the six values of a pair of parents counts as one more global, for all trees together.

use std::mem;

use auph_vm::bytecode::{Op, Register};
use auph_vm::tree::Parent;
use hashbrown::{HashMap, HashSet};

use super::fold::{Folded, Folder};
use super::globals;
use super::ssa::{self, Ssa};
use crate::ir::{BlockId, Statement, Terminator};

/// Each round carries values through one more call. After this many, no global is constant.
const MOST_ROUNDS: usize = 12;

const PARENT_VALUES: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Value {
    Unseen,
    Constant(i64),
    Varying,
}

impl Value {
    /// Allows for `other` as well, and says whether that is news.
    fn widen(&mut self, other: Self) -> bool {
        let wider = match (*self, other) {
            (known, Self::Unseen) | (Self::Unseen, known) => known,
            (first, second) if first == second => first,
            _ => Self::Varying,
        };
        mem::replace(self, wider) != wider
    }
}

pub(super) fn propagate(functions: &mut [Ssa], global_count: usize) {
    let mut globals = vec![Value::Unseen; global_count];
    globals.extend([Value::Constant(0); PARENT_VALUES]);
    for global in globals::read_before_written(functions, global_count).ones() {
        globals[global] = Value::Constant(0);
    }
    for round in 1.. {
        if round == MOST_ROUNDS {
            globals.fill(Value::Varying);
        }
        let before = globals.clone();
        let solutions: Vec<_> =
            functions.iter().map(|ssa| Solver::solve(ssa, &mut globals)).collect();
        if globals == before {
            // What nothing has been seen to write is still zero.
            let unseen = globals.iter_mut().filter(|value| **value == Value::Unseen);
            if unseen.map(|value| *value = Value::Constant(0)).count() == 0 {
                return functions
                    .iter_mut()
                    .zip(solutions)
                    .for_each(|(ssa, values)| rewrite(ssa, &values));
            }
        }
    }
}

fn folder(values: &[Value]) -> Folder<impl Fn(Register) -> Option<Op>> {
    Folder(|to: Register| match values[to.index()] {
        Value::Constant(value) => Some(Op::Const { to, value }),
        _ => None,
    })
}

/// Writes the constants in. The operations that use them are left for `numbering` to fold.
fn rewrite(ssa: &mut Ssa, values: &[Value]) {
    let types = &ssa.function.registers;
    let constant = |to: Register| match values[to.index()] {
        Value::Constant(value) => Some(ssa::constant(to, types[to.index()], value)),
        _ => None,
    };
    for (block, phis) in ssa.function.blocks.iter_mut().zip(&mut ssa.phis) {
        for statement in &mut block.statements {
            statement.op = statement.written().and_then(constant).unwrap_or(statement.op);
        }
        block.prepend(phis.iter().filter_map(|phi| constant(phi.to)));
        phis.retain(|phi| constant(phi.to).is_none());

        block.terminator = block.terminator.decided(|test| folder(values).decide(test));
    }
    ssa.prune();
}

/// Something in a block that reads registers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reader {
    /// One input of one phi.
    Phi(u32, u32),
    Statement(u32),
    Terminator,
}

struct Solver<'a> {
    ssa: &'a Ssa,
    globals: &'a mut [Value],
    values: Vec<Value>,
    is_reached: Vec<bool>,
    taken_edges: HashSet<(u32, u32)>,
    new_edges: Vec<(BlockId, BlockId)>,
    /// For each edge to a block with phis, which of their inputs is its own.
    inputs: HashMap<(u32, u32), u32>,
    widened: Vec<Register>,
}

impl<'a> Solver<'a> {
    /// The value of each register. The globals are widened by what the function puts in them.
    fn solve(ssa: &'a Ssa, globals: &'a mut [Value]) -> Vec<Value> {
        let mut solver = Self {
            ssa,
            globals,
            values: vec![Value::Unseen; ssa.function.registers.len()],
            is_reached: vec![false; ssa.function.blocks.len()],
            taken_edges: HashSet::new(),
            new_edges: vec![(BlockId::ENTRY, BlockId::ENTRY)],
            inputs: inputs(ssa),
            widened: Vec::new(),
        };
        let readers = readers(ssa);
        loop {
            if let Some((from, block)) = solver.new_edges.pop() {
                solver.arrive(from, block);
            } else if let Some(register) = solver.widened.pop() {
                let later = &readers[readers.partition_point(|&(read, ..)| read < register)..];
                for &(_, block, reader) in later.iter().take_while(|(read, ..)| *read == register) {
                    solver.visit(block, reader);
                }
            } else {
                return solver.values;
            }
        }
    }

    fn arrive(&mut self, from: BlockId, block: BlockId) {
        let is_first = !mem::replace(&mut self.is_reached[block.index()], true);
        for index in 0..self.ssa.phis[block.index()].len() as u32 {
            self.visit(block, Reader::Phi(index, self.inputs[&(from.0, block.0)]));
        }
        if is_first {
            for index in 0..self.ssa.function[block].statements.len() as u32 {
                self.visit(block, Reader::Statement(index));
            }
            self.visit(block, Reader::Terminator);
        }
    }

    fn visit(&mut self, id: BlockId, reader: Reader) {
        let (ssa, block) = (self.ssa, &self.ssa.function[id]);
        match reader {
            _ if !self.is_reached[id.index()] => {}
            Reader::Phi(index, input) => {
                let phi = &ssa.phis[id.index()][index as usize];
                let (from, input) = phi.inputs[input as usize];
                if self.taken_edges.contains(&(from.0, id.0)) {
                    self.widen(phi.to, self.values[input.index()]);
                }
            }
            Reader::Statement(index) => self.evaluate(block.statements[index as usize]),
            Reader::Terminator => self.leave(id, block.terminator),
        }
    }

    fn evaluate(&mut self, statement: Statement) {
        // Where a parent's root is among the globals. Its branches and its parents come next.
        let end = self.globals.len();
        let parent = |which: Parent| end - PARENT_VALUES + 3 * which as usize;
        match statement.op {
            Op::Put { global, from } => {
                self.globals[global.index()].widen(self.values[from.index()]);
            }
            Op::Adopt { which, root, branches, parents, .. } => {
                for (global, from) in
                    self.globals[parent(which)..].iter_mut().zip([root, branches, parents])
                {
                    global.widen(self.values[from.index()]);
                }
            }
            _ => {}
        }
        let mut is_ready = true;
        statement.reads(|register| is_ready &= self.values[register.index()] != Value::Unseen);
        if let Some(to) = statement.written().filter(|_| is_ready) {
            let folded = folder(&self.values).fold(statement.op);
            let value = match folded {
                Folded::Constant(value) => Value::Constant(value),
                Folded::Same(other) => self.values[other.index()],
                Folded::Op(Op::Get { global, .. }) => self.globals[global.index()],
                Folded::Op(Op::ParentRoot { which, .. }) => self.globals[parent(which)],
                Folded::Op(Op::ParentBranches { which, .. }) => self.globals[parent(which) + 1],
                Folded::Op(Op::ParentParents { which, .. }) => self.globals[parent(which) + 2],
                Folded::Op(_) | Folded::Passed => Value::Varying,
            };
            self.widen(to, value);
        }
    }

    fn leave(&mut self, from: BlockId, mut terminator: Terminator) {
        let mut is_ready = true;
        terminator.reads(|register| is_ready &= self.values[register.index()] != Value::Unseen);
        terminator = terminator.decided(|test| folder(&self.values).decide(test));
        for next in terminator.successors().filter(|_| is_ready) {
            if self.taken_edges.insert((from.0, next.0)) {
                self.new_edges.push((from, next));
            }
        }
    }

    fn widen(&mut self, register: Register, value: Value) {
        if self.values[register.index()].widen(value) {
            self.widened.push(register);
        }
    }
}

/// The phis of a block all have their inputs in one order.
fn inputs(ssa: &Ssa) -> HashMap<(u32, u32), u32> {
    let firsts = (0..).zip(&ssa.phis).filter_map(|(block, phis)| Some((block, phis.first()?)));
    let edges = firsts
        .flat_map(|(block, phi)| phi.inputs.iter().map(move |(from, _)| (from.0, block)).zip(0..));
    edges.collect()
}

/// Every read of a register, in order of the registers.
fn readers(ssa: &Ssa) -> Vec<(Register, BlockId, Reader)> {
    let mut readers = Vec::new();
    for &id in &ssa.flow.preorder {
        for (index, phi) in (0..).zip(&ssa.phis[id.index()]) {
            let inputs = (0..).zip(&phi.inputs);
            readers
                .extend(inputs.map(|(place, &(_, input))| (input, id, Reader::Phi(index, place))));
        }
        let block = &ssa.function[id];
        for (reader, statement) in (0..).map(Reader::Statement).zip(&block.statements) {
            statement.reads(|register| readers.push((register, id, reader)));
        }
        block.terminator.reads(|register| readers.push((register, id, Reader::Terminator)));
    }
    readers.sort_unstable();
    readers
}
