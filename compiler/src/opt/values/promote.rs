//! Gives each function a register for each global that it uses.
//!
//! The global itself is then touched only at a call of something that uses it too, and at the
//! function's two ends. So what is left of globals is parameters and results.

use std::collections::BTreeMap;
use std::mem;

use auph_vm::bytecode::{FunctionId, Global, Op, Register, Type};
use fixedbitset::FixedBitSet;

use crate::calls::CallGraph;
use crate::ir::{BlockId, Budget, Function, Program, Statement, Terminator};

/// Changes nothing, and gives `None`, if there are too many globals and calls for that.
pub(super) fn promote(program: &mut Program) -> Option<()> {
    let functions = &mut program.functions;
    let used: Vec<_> = functions.iter().map(|function| globals(function, |_| true)).collect();
    let is_put = |op: Op| matches!(op, Op::Put { .. });
    let written: Vec<_> = functions.iter().map(|function| globals(function, is_put)).collect();
    let graph = CallGraph::new(functions.iter().map(Function::callees));
    let callees = Callees {
        uses: graph.with_callees(used.clone()),
        writes: graph.with_callees(written.clone()),
    };

    let mut budget = Budget::for_size(functions.iter().map(Function::size).sum());
    let shared_words = callees.uses[1..].iter().map(FixedBitSet::len).max().unwrap_or(0) / 64;
    for (function, used) in functions.iter().zip(&used) {
        budget.spend(function.blocks.len() * shared_words)?;
        for callee in function.callees() {
            budget
                .spend(shared_words + 4 * used.intersection_count(&callees.uses[callee.index()]))?;
        }
    }

    for (id, function) in (0..).map(FunctionId).zip(functions) {
        let (used, written) = (&used[id.index()], &written[id.index()]);
        let stand_ins = StandIns::new(function, used, &program.pools.globals);
        stand_ins.rewrite(function, written, &callees);
        stand_ins.connect_ends(function, written, id == FunctionId::ENTRY);
    }
    program.drop_unused_pools();
    Some(())
}

/// The globals that `wanted` operations name.
pub(super) fn globals(function: &Function, wanted: impl Fn(Op) -> bool) -> FixedBitSet {
    let ops = function.ops().filter(|&op| wanted(op));
    ops.filter_map(|mut op| op.global().map(|global| global.index())).collect()
}

/// For each function, what a call of it may do.
struct Callees {
    uses: Vec<FixedBitSet>,
    writes: Vec<FixedBitSet>,
}

struct StandIns<'a> {
    used: &'a FixedBitSet,
    registers: BTreeMap<usize, Register>,
}

impl<'a> StandIns<'a> {
    fn new(function: &mut Function, used: &'a FixedBitSet, types: &[Type]) -> Self {
        let registers = used.ones().map(|global| (global, function.add_register(types[global])));
        Self { used, registers: registers.collect() }
    }

    fn get(&self, global: usize) -> Op {
        Op::Get { to: self.registers[&global], global: Global(global as u32) }
    }

    fn put(&self, global: usize) -> Op {
        Op::Put { global: Global(global as u32), from: self.registers[&global] }
    }

    fn rewrite(&self, function: &mut Function, written: &FixedBitSet, callees: &Callees) {
        for block in &mut function.blocks {
            for Statement { op, origin } in mem::take(&mut block.statements) {
                let mut emit = |op| block.statements.push(Statement { op, origin });
                match op {
                    Op::Get { to, global } => {
                        emit(Op::Copy { to, from: self.registers[&global.index()] });
                    }
                    Op::Put { global, from } => {
                        emit(Op::Copy { to: self.registers[&global.index()], from });
                    }
                    Op::Call { function } => {
                        let given = callees.uses[function.index()].intersection(written);
                        let changed = callees.writes[function.index()].intersection(self.used);
                        given.for_each(|global| emit(self.put(global)));
                        emit(op);
                        changed.for_each(|global| emit(self.get(global)));
                    }
                    _ => emit(op),
                }
            }
        }
    }

    /// Before the first function every global is zero, and after it none matters.
    fn connect_ends(&self, function: &mut Function, written: &FixedBitSet, is_first: bool) {
        let start = |global| match is_first {
            true => Op::Clear { to: self.registers[&global] },
            false => self.get(global),
        };
        function[BlockId::ENTRY].prepend(self.used.ones().map(start));

        for block in function.blocks.iter_mut().filter(|_| !is_first) {
            if block.terminator == Terminator::Return {
                let put = |global| Statement { op: self.put(global), origin: block.origin };
                block.statements.extend(written.ones().map(put));
            }
        }
    }
}
