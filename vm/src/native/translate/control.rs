//! Jumps, branches, and the ways out to the interpreter.

use std::mem::{self, offset_of};

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, BlockArg, InstBuilder, Value};

use super::Translator;
use super::emit::{Condition, Helper};
use crate::bytecode::{Address, Test};
use crate::interpreter::shared::{DEPARTED, Machine, Offset, Reason, Stop};
use crate::native::helpers::REFUSED;

/// A way out, which is written after all that is hot.
pub(super) struct Exit {
    block: Block,
    /// The group that leads to it.
    from: Address,
    /// The instruction before which the registers must be right.
    before: Address,
    handler: Offset,
    reason: Reason,
}

/// An answer that may be known already.
pub(super) enum Answer {
    Always(bool),
    If(Condition),
}

impl Translator<'_> {
    /// A block that hands the run to the interpreter, at the group that starts at `target`.
    pub(super) fn exit(&mut self, target: Address, reason: Reason) -> Block {
        self.exit_to_handler(self.plan.offset(target), target, reason)
    }

    pub(super) fn exit_to_handler(
        &mut self,
        handler: Offset,
        before: Address,
        reason: Reason,
    ) -> Block {
        let from = self.here;
        let is_same = |it: &&Exit| (it.from, it.handler, it.reason) == (from, handler, reason);
        self.exits.last().filter(is_same).map(|exit| exit.block).unwrap_or_else(|| {
            let block = self.cold_block();
            self.exits.push(Exit { block, from, before, handler, reason });
            block
        })
    }

    /// Leaves this group to the interpreter unless the condition holds.
    pub(super) fn require(&mut self, condition: Condition) {
        let exit = self.exit(self.here, Reason::Declined);
        self.jump_if(condition.is(false), exit);
    }

    /// Likewise, for what careful code would deal with by itself.
    pub(super) fn rely_on(&mut self, condition: Condition) {
        let exit = self.exit(self.here, Reason::Surprised);
        self.jump_if(condition.is(false), exit);
    }

    /// Calls a helper that may refuse.
    pub(super) fn attempt(&mut self, helper: Helper, arguments: &[Value]) -> Value {
        let result = self.ask(helper, arguments);
        let is_done = self.compare(result, IntCC::NotEqual, REFUSED as i64);
        self.require(is_done);
        result
    }

    pub(super) fn write_exits(&mut self) {
        let leave = self.cold_block();
        for Exit { block, before, handler, reason, .. } in mem::take(&mut self.exits) {
            self.enter(block);
            self.save_registers(before);
            let stop = self.word(Stop { at: handler, reason }.to_bits() as i64);
            let state = [stop, self.pointer(), self.builder.use_var(self.fuel)];
            self.builder.ins().jump(leave, &state.map(BlockArg::Value));
        }
        self.enter(leave);
        let fields = [
            offset_of!(Machine, gates.departure.stop),
            offset_of!(Machine, gates.departure.pointer),
            offset_of!(Machine, gates.departure.fuel),
        ];
        for (field, value) in
            fields.map(|field| (field, self.builder.append_block_param(leave, I64)))
        {
            self.store_field(value, field);
        }
        let frame = self.in_frame(0);
        self.store_field(frame, offset_of!(Machine, gates.departure.frame));
        self.depart();
    }

    pub(super) fn depart(&mut self) {
        let departed = self.word(DEPARTED);
        self.builder.ins().return_(&[departed, departed]);
        self.is_open = false;
    }

    pub(super) fn add_fuel(&mut self, steps: i64) {
        let fuel = self.builder.use_var(self.fuel);
        let fuel = self.stepped(fuel, steps);
        self.builder.def_var(self.fuel, fuel);
    }

    /// Takes so much fuel, and says whether there was enough.
    pub(super) fn burn(&mut self, steps: Value) -> Condition {
        let fuel = self.builder.use_var(self.fuel);
        let left = self.builder.ins().isub(fuel, steps);
        self.builder.def_var(self.fuel, left);
        self.compare(left, IntCC::SignedGreaterThanOrEqual, 0)
    }

    pub(super) fn go(&mut self, target: Address) {
        self.commit_registers();
        if target > self.here {
            let block = self.way_forward(target);
            return self.jump(block);
        }
        if let Some(head) = self.ready_head(target) {
            return self.jump(head);
        }
        self.add_fuel(-1);
        if self.labels.contains_key(&target.0) {
            return self.rejoin(target);
        }
        // Every way out pauses if the fuel is gone.
        let exit = self.exit(target, Reason::Onward);
        self.jump(exit);
    }

    /// Goes to a label that has been written. That takes no step.
    pub(super) fn rejoin(&mut self, target: Address) {
        let label = &self.labels[&target.0];
        let (block, is_head) = (label.block, label.is_head());
        let assumed = label.facts.clone().expect("it has been written");
        self.establish(&assumed, target);
        if is_head {
            self.add_fuel(1);
        }
        self.jump(block);
    }

    /// The head of a loop, if it can be jumped to with no more ado.
    fn ready_head(&self, target: Address) -> Option<Block> {
        let label = self.labels.get(&target.0)?;
        self.facts.imply(label.facts.as_ref()?).then_some(label.block)
    }

    fn way_forward(&mut self, target: Address) -> Block {
        let Some(label) = self.labels.get_mut(&target.0) else {
            return self.exit(target, Reason::Onward);
        };
        label.facts.get_or_insert_with(|| self.facts.clone()).meet(&self.facts);
        label.block
    }

    pub(super) fn branch(&mut self, test: Test, when: bool, target: Address) {
        let answer = match test {
            Test::Within { reach } => {
                self.has_room(reach.into()).map_or(Answer::Always(true), Answer::If)
            }
            Test::CellIs { cell, stop } => self.cell_is(cell, stop),
            Test::Launch { side, .. } => Answer::If(self.launch(side)),
            Test::Same { left, right } => Answer::If(self.are_same(left, right)),
            Test::SameAs { value, constant } => Answer::If(self.is_same_as(value, constant)),
            _ => Answer::If(self.test_integers(test)),
        };
        self.commit_registers();
        let is_taken = match answer {
            Answer::Always(answer) if answer != when => return,
            // What follows is never reached, but the rest of the group needs somewhere to go.
            Answer::Always(_) => self.never().is(false),
            Answer::If(condition) => condition.is(when),
        };
        if target > self.here {
            let block = self.way_forward(target);
            self.jump_if(is_taken, block);
        } else if let Some(head) = self.ready_head(target) {
            self.jump_if(is_taken, head);
        } else {
            let (onward, facts) = (self.builder.create_block(), self.facts.clone());
            self.jump_if(is_taken.is(false), onward);
            self.go(target);
            self.builder.seal_block(onward);
            self.enter(onward);
            self.facts = facts;
        }
        if let (Test::Within { reach }, false) = (test, when) {
            self.facts.room = self.facts.room.at_least(reach.into());
        }
    }
}
