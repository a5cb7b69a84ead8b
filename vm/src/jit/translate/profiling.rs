//! The counters and checkpoints of a profiled run. In any other run, none of this emits code.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{InstBuilder, SourceLoc, Value};

use super::Translator;
use super::emit::{Condition, Helper};
use crate::bytecode::{Address, Register, TallyId};
use crate::jit::number_helpers;
use crate::machine::WideCounter;
use crate::machine::osr::ExitReason;

impl Translator<'_> {
    /// Says which instruction the code that follows is for.
    pub(super) fn locate(&mut self, address: Address) {
        self.address = address;
        if self.job.counters.is_some() {
            self.builder.set_srcloc(SourceLoc::new(address.0));
        }
    }

    fn increment(&mut self, counter: usize) {
        let counter = self.address(counter);
        let count = self.load(I64, counter, 0);
        let count = self.plus(count, 1);
        self.store(count, counter, 0);
    }

    /// Counts that the current jump or branch is taken.
    pub(super) fn count_edge(&mut self) {
        if let Some(counters) = self.job.counters {
            self.increment(counters.taken(self.address.index()));
        }
    }

    /// A branch of the bytecode. In a profile, its edge gets a block that counts it.
    pub(super) fn counted_branch(&mut self, is_taken: Condition, target: Address) {
        if self.job.counters.is_none() {
            return self.branch(is_taken, target);
        }
        self.commit_registers();
        let (edge, next, facts) = (self.new_block(), self.new_block(), self.facts.clone());
        // The second target is laid out next. For a loop, that must be the way back.
        match target > self.here {
            true => self.branch_on(is_taken, edge, next),
            false => self.branch_on(is_taken.is(false), next, edge),
        }
        self.builder.seal_block(edge);
        self.builder.seal_block(next);
        self.enter(edge);
        self.count_edge();
        self.emit_jump(target);
        self.enter(next);
        self.facts = facts;
    }

    /// A function's first checkpoint counts its calls. One before a return stops for a sample, so
    /// that the frame which a tick has interrupted is still on the stack.
    pub(super) fn checkpoint(&mut self, tally: TallyId) {
        let Some(counters) = self.job.counters else { return };
        if self.address == Address(0) {
            return self.increment(counters.tally(tally) + offset_of!(WideCounter, low));
        }
        let flag = self.address(counters.due_flag);
        let flag = self.load(I8, flag, 0);
        let is_due = self.compare(flag, IntCC::NotEqual, 0);
        let exit = self.side_exit(self.here, ExitReason::Sample);
        self.jump_if(is_due, exit);
    }

    /// No run is long enough to carry out of the low word by ones.
    pub(super) fn tally_if(&mut self, tally: TallyId, key: Register, is_zero: bool) {
        let Some(counters) = self.job.counters else { return };
        let counter = self.address(counters.tally(tally) + offset_of!(WideCounter, low));
        let count = self.load(I64, counter, 0);
        let (key, more) = (self.get(key), self.plus(count, 1));
        let (if_zero, otherwise) = if is_zero { (more, count) } else { (count, more) };
        let count = self.builder.ins().select(key, otherwise, if_zero);
        self.store(count, counter, 0);
    }

    /// Lets a tick in the helper that is about to be called find this group.
    pub(super) fn record_helper_site(&mut self) {
        if let Some(counters) = self.job.counters {
            let slot = self.address(counters.helper_site);
            let site = self.constant(I32, self.plan.offset(self.here).0.into());
            self.store(site, slot, 0);
        }
    }

    /// Calls a helper on numbers. In a profile, what it costs is charged to this group.
    pub(super) fn call_metered(&mut self, helper: Helper, operands: &[Value]) -> Value {
        if self.job.counters.is_none() {
            return self.call_fallible_helper(helper, operands);
        }
        let arguments = [&[self.address(helper.expose_provenance())], operands].concat();
        self.call_fallible_helper(number_helpers::metered as Helper, &arguments)
    }
}
