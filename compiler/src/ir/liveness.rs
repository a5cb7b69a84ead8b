//! Liveness analysis of registers.
//!
//! Each register is followed backward from its uses, so the work is proportional to the size of
//! the result.

use auph_vm::bytecode::{Access, Register};

use super::block::BlockId;
use super::budget::Budget;
use super::function::Function;

impl Function {
    /// For each register, whether some block reads it before writing it. If not, the register is
    /// never live between blocks.
    pub(crate) fn non_local_registers(&self) -> Vec<bool> {
        let mut is_non_local = vec![false; self.registers.len()];
        let mut written_in = vec![None; self.registers.len()];
        for id in self.block_ids() {
            self[id].accesses(|register, access| match access.reads() {
                true => is_non_local[register.index()] |= written_in[register.index()] != Some(id),
                false => written_in[register.index()] = Some(id),
            });
        }
        is_non_local
    }
}

/// Collects the accesses to the registers of interest, and computes live-out sets from them.
pub(crate) struct LivenessBuilder {
    events: Vec<(Register, Event, BlockId)>,
    last_written_in: Vec<Option<BlockId>>,
}

/// The order matters: a register's writes are processed before its liveness is propagated.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Event {
    Written,
    LiveIn,
    LiveOut,
}

impl LivenessBuilder {
    pub(crate) fn new(function: &Function) -> Self {
        Self { events: Vec::new(), last_written_in: vec![None; function.registers.len()] }
    }

    /// The accesses of one block must be added together, in execution order.
    pub(crate) fn add_access(&mut self, register: Register, access: Access, block: BlockId) {
        let last_written_in = &mut self.last_written_in[register.index()];
        if *last_written_in != Some(block) {
            if access.reads() {
                self.events.push((register, Event::LiveIn, block));
            }
            if access.writes() {
                *last_written_in = Some(block);
                self.events.push((register, Event::Written, block));
            }
        }
    }

    /// Adds a use on an edge out of `block`, as by a phi.
    pub(crate) fn add_use_at_end(&mut self, register: Register, block: BlockId) {
        self.events.push((register, Event::LiveOut, block));
    }

    /// For each block, the registers that are live at its end; `None` if the budget runs out.
    pub(crate) fn live_out(mut self, function: &Function) -> Option<Vec<Vec<Register>>> {
        let predecessors = function.predecessors(function.block_ids());
        let mut budget = Budget::for_size(function.size());
        let mut live_out = vec![Vec::new(); function.blocks.len()];
        let mut written = vec![None; function.blocks.len()];
        let mut worklist = Vec::new();

        self.events.sort_unstable();
        for (register, event, block) in self.events {
            match event {
                Event::Written => written[block.index()] = Some(register),
                Event::LiveIn => worklist.extend(&predecessors[block.index()]),
                Event::LiveOut => worklist.push(block),
            }
            while let Some(block) = worklist.pop() {
                budget.spend(1)?;
                if live_out[block.index()].last() != Some(&register) {
                    live_out[block.index()].push(register);
                    if written[block.index()] != Some(register) {
                        worklist.extend(&predecessors[block.index()]);
                    }
                }
            }
        }
        Some(live_out)
    }
}
