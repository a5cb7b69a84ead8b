//! The entries of a region: OSR entries from the interpreter, and one for calls from machine code.

use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};

use super::facts::Facts;
use super::{Translated, Translator};
use crate::bytecode::Address;
use crate::jit::coverage::is_interpreted;

/// A function that needs more of its frame cleared is left to the interpreter to call.
const MAX_CLEARED: usize = 64;

pub(super) struct Entries {
    called: Option<Block>,
    osr: Vec<(Block, Address)>,
}

impl Translator<'_> {
    /// Ends the prologue with a jump to the entry of that number.
    pub(super) fn choose_entry(&mut self, number: Value, groups: &[Address]) -> Entries {
        let plan = self.plan;
        // An entry that side-exits at once would only cost time.
        let is_osr_entry = |start: &Address| {
            plan.is_entry(*start) && !is_interpreted(plan.instructions[start.index()])
        };
        let starts = groups.iter().copied().filter(is_osr_entry);
        let osr: Vec<_> = starts.map(|start| (self.cold_block(), start)).collect();
        self.is_callable = osr.first().is_some_and(|&(_, start)| start == Address(0))
            && self.live_at(Address(0)).count() <= MAX_CLEARED;
        let called = self.is_callable.then(|| self.builder.create_block());
        let by_table = self.cold_block();
        match called {
            Some(called) => drop(self.builder.ins().brif(number, by_table, &[], called, &[])),
            None => self.jump(by_table),
        }
        self.builder.seal_block(by_table);
        self.enter(by_table);
        match osr.first() {
            Some(&(first, _)) => {
                let dfg = &mut self.builder.func.dfg;
                let blocks = [first, first].into_iter().chain(osr.iter().map(|entry| entry.0));
                let calls: Vec<_> = blocks.map(|block| dfg.block_call(block, &[])).collect();
                let table =
                    self.builder.create_jump_table(JumpTableData::new(calls[0], &calls[1..]));
                self.builder.ins().br_table(number, table);
            }
            None => self.return_side_exit(),
        }
        self.is_reachable = false;
        Entries { called, osr }
    }

    /// Comes after the groups, when it is known what each assumes.
    pub(super) fn emit_entries(&mut self, Entries { called, osr }: Entries) -> Translated {
        if let Some(block) = called {
            self.locate(Address(0));
            self.enter(block);
            self.clear_registers();
            self.resume_at(Address(0));
        }
        for &(block, start) in &osr {
            self.locate(start);
            self.enter(block);
            self.restore_registers(start);
            self.resume_at(start);
        }
        let entries = osr.iter().map(|&(_, start)| self.plan.offset(start)).collect();
        Translated { entries, is_callable: called.is_some() }
    }

    fn resume_at(&mut self, start: Address) {
        (self.here, self.facts) = (start, Facts::default());
        self.jump_to_emitted(start);
    }
}
