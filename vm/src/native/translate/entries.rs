//! The ways into a region: from gates, and from the calls that other machine code makes.

use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};

use super::facts::Facts;
use super::{Translated, Translator};
use crate::bytecode::Address;
use crate::native::plan::is_for_interpreter;

/// A function that needs more of its frame cleared is left to the interpreter to call.
const MOST_CLEARED: usize = 64;

pub(super) struct WaysIn {
    called: Option<Block>,
    gates: Vec<(Block, Address)>,
}

impl Translator<'_> {
    /// Ends the prologue with a jump to the entry of that number.
    pub(super) fn choose_entry(&mut self, number: Value, groups: &[Address]) -> WaysIn {
        let plan = self.plan;
        // To come in only to be sent back would be slower than not to.
        let is_gate = |start: &Address| {
            plan.is_entry(*start) && !is_for_interpreter(plan.instructions[start.index()])
        };
        let starts = groups.iter().copied().filter(is_gate);
        let gates: Vec<_> = starts.map(|start| (self.cold_block(), start)).collect();
        self.is_callable = gates.first().is_some_and(|&(_, start)| start == Address(0))
            && self.live_at(Address(0)).count() <= MOST_CLEARED;
        let called = self.is_callable.then(|| self.builder.create_block());
        let by_table = self.cold_block();
        match called {
            Some(called) => drop(self.builder.ins().brif(number, by_table, &[], called, &[])),
            None => self.jump(by_table),
        }
        self.builder.seal_block(by_table);
        self.enter(by_table);
        match gates.first() {
            Some(&(first, _)) => {
                let dfg = &mut self.builder.func.dfg;
                let blocks = [first, first].into_iter().chain(gates.iter().map(|gate| gate.0));
                let calls: Vec<_> = blocks.map(|block| dfg.block_call(block, &[])).collect();
                let table =
                    self.builder.create_jump_table(JumpTableData::new(calls[0], &calls[1..]));
                self.builder.ins().br_table(number, table);
            }
            None => self.depart(),
        }
        self.is_open = false;
        WaysIn { called, gates }
    }

    /// Comes after the groups, when it is known what each relies on.
    pub(super) fn write_entries(&mut self, WaysIn { called, gates }: WaysIn) -> Translated {
        if let Some(block) = called {
            self.enter(block);
            self.clear_registers();
            self.take_up(Address(0));
        }
        for &(block, start) in &gates {
            self.enter(block);
            self.restore_registers(start);
            self.take_up(start);
        }
        let entries = gates.iter().map(|&(_, start)| self.plan.offset(start)).collect();
        Translated { entries, is_callable: called.is_some() }
    }

    fn take_up(&mut self, start: Address) {
        (self.here, self.facts) = (start, Facts::default());
        self.rejoin(start);
    }
}
