//! Builds a function by appending to a current block. The front ends lower through it.

use auph_vm::bytecode::{Divisor, Op, Origin, Register, Test, Type};
use auph_vm::source::Span;

use super::block::{Block, BlockId, Statement, Terminator};
use super::function::Function;

pub(crate) struct Builder {
    pub(crate) function: Function,
    pub(crate) current: BlockId,
    /// The source location given to what is emitted next.
    pub(crate) origin: Origin,
}

impl Builder {
    pub(crate) fn new(name: String, span: Span) -> Self {
        let function = Function { name, registers: Vec::new(), blocks: vec![Block::default()] };
        Self { function, current: BlockId::ENTRY, origin: Origin { span, inside: None } }
    }

    pub(crate) fn emit(&mut self, op: Op) {
        self.function[self.current].statements.push(Statement { op, origin: self.origin });
    }

    pub(crate) fn emit_optional(&mut self, op: Option<Op>) {
        op.into_iter().for_each(|op| self.emit(op));
    }

    /// Emits an operation that writes a new register.
    pub(crate) fn emit_value(&mut self, kind: Type, op: impl FnOnce(Register) -> Op) -> Register {
        let to = self.function.add_register(kind);
        self.emit(op(to));
        to
    }

    /// Copies a value into a new register.
    pub(crate) fn copy(&mut self, from: Register) -> Register {
        self.emit_value(self.function.registers[from.index()], |to| Op::Copy { to, from })
    }

    pub(crate) fn new_block(&mut self) -> BlockId {
        self.function.add_block(Block::default())
    }

    /// Terminates the current block, and makes `next` current.
    pub(crate) fn end_block(&mut self, terminator: Terminator, next: BlockId) {
        let block = &mut self.function[self.current];
        (block.terminator, block.origin) = (terminator, self.origin);
        self.current = next;
    }

    /// Starts a block that others can jump to.
    pub(crate) fn label(&mut self) -> BlockId {
        let next = self.new_block();
        self.end_block(Terminator::Jump(next), next);
        next
    }

    /// Branches to `target` if the test evaluates to `when`, and otherwise falls through.
    pub(crate) fn branch_if(&mut self, test: Test, when: bool, target: BlockId) {
        let next = self.new_block();
        let (yes, no) = if when { (target, next) } else { (next, target) };
        self.end_block(Terminator::Branch { test, yes, no }, next);
    }

    /// What `body` emits runs only if the test evaluates to `when`.
    pub(crate) fn if_then(&mut self, test: Test, when: bool, body: impl FnOnce(&mut Self)) {
        let after = self.new_block();
        self.branch_if(test, !when, after);
        body(self);
        self.end_block(Terminator::Jump(after), after);
    }

    /// Jumps to `targets[key - first]` by binary search. The key must not be negative.
    pub(crate) fn switch(&mut self, key: Register, first: usize, targets: &[BlockId]) {
        let (low, high) = targets.split_at(targets.len() / 2);
        if low.is_empty() {
            return self.end_block(Terminator::Jump(high[0]), high[0]);
        }
        let (middle, yes, no) = (first + low.len(), self.new_block(), self.new_block());
        let test = match Divisor::new(middle as i64) {
            Some(divisor) => Test::BelowBy { value: key, divisor },
            None => Test::IsZero { value: key },
        };
        self.end_block(Terminator::Branch { test, yes, no }, yes);
        self.switch(key, first, low);
        self.current = no;
        self.switch(key, middle, high);
    }
}
