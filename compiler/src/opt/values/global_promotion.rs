//! Register promotion of globals: each function keeps the globals that it uses in registers.
//!
//! A global is then loaded or stored only on entry, on return, and around calls of functions that
//! may access it. In effect, the globals that remain are parameters and results.

use std::collections::BTreeMap;
use std::mem;

use auph_vm::bytecode::{FunctionId, Global, Op, Register, Type};
use fixedbitset::FixedBitSet;

use crate::ir::{BlockId, Budget, CallGraph, Function, Program, Statement, Terminator};

/// Returns `None`, and changes nothing, if the loads and stores around calls exceed the budget.
pub(super) fn promote(program: &mut Program) -> Option<()> {
    let functions = &mut program.functions;
    let used: Vec<_> = functions.iter().map(|function| function.globals(|_| true)).collect();
    // A function that only reads branches takes them and puts them back. If it left them in their
    // global too, they would be shared, and their owner's next update would copy them.
    let may_write = |op: Op| match op {
        Op::Get { global, .. } => program.pools.globals[global.index()] == Type::Branches,
        _ => true,
    };
    let written: Vec<_> = functions.iter().map(|function| function.globals(may_write)).collect();
    let graph = CallGraph::new(functions.iter().map(Function::callees));
    let calls = CallEffects {
        accessed: graph.with_callees(used.clone()),
        written: graph.with_callees(written.clone()),
    };

    let mut budget = Budget::for_size(functions.iter().map(Function::size).sum());
    let shared_words = calls.accessed[1..].iter().map(FixedBitSet::len).max().unwrap_or(0) / 64;
    for (function, used) in functions.iter().zip(&used) {
        budget.spend(function.blocks.len() * shared_words)?;
        for callee in function.callees() {
            budget.spend(
                shared_words + 4 * used.intersection_count(&calls.accessed[callee.index()]),
            )?;
        }
    }

    for (id, function) in (0..).map(FunctionId).zip(functions) {
        let (used, written) = (&used[id.index()], &written[id.index()]);
        let promoted = Promoted::new(function, used, &program.pools.globals);
        promoted.rewrite(function, written, &calls);
        promoted.add_prologue_and_epilogue(function, written, id == FunctionId::ENTRY);
    }
    program.drop_unused_pools();
    Some(())
}

/// For each function, the globals that a call of it may access, and those that it may write.
struct CallEffects {
    accessed: Vec<FixedBitSet>,
    written: Vec<FixedBitSet>,
}

/// The register that holds each global in one function.
struct Promoted<'a> {
    used: &'a FixedBitSet,
    registers: BTreeMap<usize, Register>,
}

impl<'a> Promoted<'a> {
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

    fn rewrite(&self, function: &mut Function, written: &FixedBitSet, calls: &CallEffects) {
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
                    _ if let Some(function) = op.callee() => {
                        let stored = calls.accessed[function.index()].intersection(written);
                        let reloaded = calls.written[function.index()].intersection(self.used);
                        stored.for_each(|global| emit(self.put(global)));
                        emit(op);
                        reloaded.for_each(|global| emit(self.get(global)));
                    }
                    _ if let Some(global) = op.global() => {
                        emit(self.put(global.index()));
                        emit(op);
                        emit(self.get(global.index()));
                    }
                    _ => emit(op),
                }
            }
        }
    }

    /// Loads the globals on entry, and stores them on return. In the entry function they start as
    /// zero, and are dead on return.
    fn add_prologue_and_epilogue(
        &self,
        function: &mut Function,
        written: &FixedBitSet,
        is_entry: bool,
    ) {
        let start = |global| match is_entry {
            true => Op::Clear { to: self.registers[&global] },
            false => self.get(global),
        };
        function[BlockId::ENTRY].prepend(self.used.ones().map(start));

        for block in function.blocks.iter_mut().filter(|_| !is_entry) {
            if block.terminator == Terminator::Return {
                let put = |global| Statement { op: self.put(global), origin: block.origin };
                block.statements.extend(written.ones().map(put));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged};

    #[test]
    fn removes_a_global_that_only_the_entry_function_uses() {
        assert_rewrites(
            |program| promote(program).unwrap(),
            "f0: main, r0-r1 int
             b0:
               read_integer r0
               put g0, r0
               get r1, g0
               return
             g0: int",
            "f0: main, r0-r2 int
             b0:
               clear r2
               read_integer r0
               copy r2, r0
               copy r1, r2
               return",
        );
    }

    #[test]
    fn stores_before_a_callee_that_reads_and_reloads_after_one_that_writes() {
        assert_rewrites(
            |program| promote(program).unwrap(),
            "f0: main, r0 int
             b0:
               read_integer r0
               put g0, r0
               call f1
               get r0, g1
               return
             f1: callee, r0 int
             b0:
               get r0, g0
               put g1, r0
               return
             g0: int
             g1: int",
            "f0: main, r0-r2 int
             b0:
               clear r1
               clear r2
               read_integer r0
               copy r1, r0
               put g0, r1
               call f1
               get r2, g1
               copy r0, r2
               return
             f1: callee, r0-r2 int
             b0:
               get r1, g0
               get r2, g1
               copy r0, r1
               copy r2, r0
               put g1, r2
               return
             g0: int
             g1: int",
        );
    }

    #[test]
    fn synchronises_around_any_other_operation_on_a_global() {
        assert_rewrites(
            |program| promote(program).unwrap(),
            "f0: main, r0 int
             b0:
               take r0, g0
               return
             g0: int",
            "f0: main, r0-r1 int
             b0:
               clear r1
               put g0, r1
               take r0, g0
               get r1, g0
               return
             g0: int",
        );
    }

    #[test]
    fn adds_nothing_around_a_call_that_uses_no_globals() {
        assert_unchanged(
            |program| promote(program).unwrap(),
            "f0: main
             b0:
               call f1
               return
             f1: callee
             b0:
               write_bit true
               return",
        );
    }
}
