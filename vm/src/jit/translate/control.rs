//! Jumps, branches and fuel.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::Translator;
use super::emit::Condition;
use crate::bytecode::Address;
use crate::machine::osr::ExitReason;

impl Translator<'_> {
    pub(super) fn add_fuel(&mut self, steps: i64) {
        let fuel = self.builder.use_var(self.fuel);
        let fuel = self.add_in_place(fuel, steps);
        self.builder.def_var(self.fuel, fuel);
    }

    /// Subtracts fuel. The condition is that there was enough.
    pub(super) fn use_fuel(&mut self, steps: Value) -> Condition {
        let fuel = self.builder.use_var(self.fuel);
        let left = self.builder.ins().isub(fuel, steps);
        self.builder.def_var(self.fuel, left);
        self.compare(left, IntCC::SignedGreaterThanOrEqual, 0)
    }

    pub(super) fn emit_jump(&mut self, target: Address) {
        self.commit_registers();
        if target > self.here {
            let block = self.forward_block(target);
            return self.jump(block);
        }
        if let Some(header) = self.ready_header(target) {
            return self.jump(header);
        }
        self.add_fuel(-1);
        if self.labels.contains_key(&target.0) {
            return self.jump_to_emitted(target);
        }
        // Every side exit yields if the fuel has run out.
        let exit = self.side_exit(target, ExitReason::LeftRegion);
        self.jump(exit);
    }

    /// Jumps to a label whose code has been emitted, and makes its assumptions true. It uses no fuel.
    pub(super) fn jump_to_emitted(&mut self, target: Address) {
        let label = &self.labels[&target.0];
        let (block, is_loop_header) = (label.block, label.is_loop_header());
        let assumed = label.facts.clone().expect("it has been emitted");
        self.establish(&assumed, target);
        if is_loop_header {
            self.add_fuel(1);
        }
        self.jump(block);
    }

    /// A loop's header, if its assumptions are known to hold already.
    fn ready_header(&self, target: Address) -> Option<Block> {
        let label = self.labels.get(&target.0)?;
        self.facts.imply(label.facts.as_ref()?).then_some(label.block)
    }

    fn forward_block(&mut self, target: Address) -> Block {
        let Some(label) = self.labels.get_mut(&target.0) else {
            return self.side_exit(target, ExitReason::LeftRegion);
        };
        label.facts.get_or_insert_with(|| self.facts.clone()).meet(&self.facts);
        label.block
    }

    pub(super) fn branch(&mut self, is_taken: Condition, target: Address) {
        self.commit_registers();
        if target > self.here {
            let block = self.forward_block(target);
            self.jump_if(is_taken, block);
        } else if let Some(header) = self.ready_header(target) {
            self.jump_if(is_taken, header);
        } else {
            let (fall_through, facts) = (self.builder.create_block(), self.facts.clone());
            self.jump_if(is_taken.is(false), fall_through);
            self.emit_jump(target);
            self.builder.seal_block(fall_through);
            self.enter(fall_through);
            self.facts = facts;
        }
    }
}
