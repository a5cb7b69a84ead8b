//! Side exits and guards: where machine code hands the run back to the interpreter.

use std::mem::{self, offset_of};

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};

use super::Translator;
use super::emit::{Condition, Helper};
use crate::bytecode::Address;
use crate::jit::helpers::FAILED;
use crate::machine::Machine;
use crate::machine::osr::{ExitReason, ExitSite, SIDE_EXIT};

/// A side exit whose stub is emitted later, after all the hot code.
pub(super) struct PendingExit {
    block: Block,
    /// The group that leads to it.
    from: Address,
    target: Address,
    reason: ExitReason,
}

impl Translator<'_> {
    /// A block that resumes the interpreter at the group that starts at `target`.
    pub(super) fn side_exit(&mut self, target: Address, reason: ExitReason) -> Block {
        let from = self.here;
        let is_same = |it: &&PendingExit| (it.from, it.target, it.reason) == (from, target, reason);
        self.exits.last().filter(is_same).map(|exit| exit.block).unwrap_or_else(|| {
            let block = self.cold_block();
            self.exits.push(PendingExit { block, from, target, reason });
            block
        })
    }

    /// Leaves this group to the interpreter.
    pub(super) fn always_exit(&mut self) {
        let exit = self.side_exit(self.here, ExitReason::SlowPath);
        self.jump(exit);
    }

    /// Leaves this group to the interpreter unless the condition holds.
    pub(super) fn require(&mut self, condition: Condition) {
        let exit = self.side_exit(self.here, ExitReason::SlowPath);
        self.jump_if(condition.is(false), exit);
    }

    /// Likewise, for an assumption of speculative code. Frequent guard failures get the region
    /// recompiled with less speculation.
    pub(super) fn guard(&mut self, condition: Condition) {
        let exit = self.side_exit(self.here, ExitReason::GuardFailure);
        self.jump_if(condition.is(false), exit);
    }

    /// Calls a helper that may fail, and side-exits if it does.
    pub(super) fn call_fallible_helper(&mut self, helper: Helper, arguments: &[Value]) -> Value {
        let result = self.call_helper(helper, arguments);
        let is_done = self.compare(result, IntCC::NotEqual, FAILED as i64);
        self.require(is_done);
        result
    }

    /// Each stub stores the live registers, and jumps to a common tail that fills in the machine.
    pub(super) fn emit_side_exits(&mut self) {
        let common = self.cold_block();
        for PendingExit { block, from, target, reason } in mem::take(&mut self.exits) {
            self.locate(from);
            self.enter(block);
            self.save_registers(target);
            let site =
                self.word(ExitSite { at: self.plan.offset(target), reason }.to_bits() as i64);
            let state = [site, self.pointer(), self.builder.use_var(self.fuel)];
            self.builder.ins().jump(common, &state.map(BlockArg::Value));
        }
        self.enter(common);
        let fields = [
            offset_of!(Machine, jit.side_exit.site),
            offset_of!(Machine, jit.side_exit.pointer),
            offset_of!(Machine, jit.side_exit.fuel),
        ];
        for (field, value) in
            fields.map(|field| (field, self.builder.append_block_param(common, I64)))
        {
            self.store_field(value, field);
        }
        let frame = self.in_frame(0);
        self.store_field(frame, offset_of!(Machine, jit.side_exit.frame));
        self.return_side_exit();
    }

    pub(super) fn return_side_exit(&mut self) {
        let marker = self.word(SIDE_EXIT);
        self.builder.ins().return_(&[marker, marker]);
        self.is_reachable = false;
    }
}
