//! Lowers forks to loops.
//!
//! A fork on a list is a loop around the rest of the command. When an arm ends, control backtracks
//! to the innermost fork, and from there to the enclosing one when the items run out.
//!
//! The items of a list literal `(a, b)` share the code after it, and each may fork, so there the
//! innermost fork is known only at run time. A register holds the index of the resume point, and
//! backtracking goes through a switch at the start of the literal. That keeps every loop reducible.

use auph_vm::adic::{ENDLESS, Mark};
use auph_vm::bytecode::{Op, Register, Test, Type};

use super::ties::Ties;
use crate::asic::cardinality::Cardinality;
use crate::asic::hir::StackCode;
use crate::ir::{BlockId, Builder, Statement, Terminator};

/// What is done with the value of each arm.
#[derive(Clone, Copy)]
pub(super) enum ArmUse {
    /// Print or discard it.
    Visit,
    /// Append it to `list`, which is `None` if nothing can fork or the result is not used.
    Collect { list: Option<Register>, is_tail: bool },
    /// Compare it. Side 0 is the left of the condition.
    Compare { side: usize },
}

/// The registers of one fork's loop.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    pub(super) list: Register,
    pub(super) length: Register,
    pub(super) position: Register,
    /// The position that ends the loop.
    pub(super) end: Register,
    pub(super) item: Register,
}

/// The forks of one expression, or of the two sides of a condition.
pub(super) struct Arms {
    pub(super) usage: ArmUse,
    /// The block that runs once, before any fork.
    start: BlockId,
    /// The block to backtrack to when an arm ends, and the block that follows the last arm.
    backtrack: Option<(BlockId, BlockId)>,
    literals: Option<ListLiterals>,
    /// The length of each fork so far, or `None` after a list literal, which always has several
    /// arms.
    pub(super) lengths: Option<Vec<Register>>,
    /// While a list is collected, how many endless forks are open.
    depth: Option<Register>,
    pub(super) ties: Ties,
    /// In a condition, the fork of each side that consists of one mention of a possibly endless
    /// list.
    pub(super) root_forks: [Option<Fork>; 2],
    /// For each side, a flag that is set if anything other than its root fork has met an endless
    /// list.
    pub(super) other_endless: [Option<Register>; 2],
}

/// The list literals that are being lowered.
struct ListLiterals {
    switch: BlockId,
    /// Holds the index in `resume_points` to backtrack to.
    resume_index: Register,
    resume_points: Vec<BlockId>,
    open: Vec<ListLiteral>,
}

struct ListLiteral {
    value: Register,
    after: BlockId,
    /// The value of `resume_index` before the literal.
    earlier: Register,
    items_left: usize,
    next_item: BlockId,
}

impl ListLiterals {
    /// Creates a block, and makes it the current resume point.
    fn add_resume_point(&mut self, out: &mut Builder) -> BlockId {
        out.emit(Op::Const { to: self.resume_index, value: self.resume_points.len() as i64 });
        self.resume_points.push(out.new_block());
        self.resume_points[self.resume_points.len() - 1]
    }
}

impl Arms {
    pub(super) fn new(usage: ArmUse, expressions: &[StackCode], out: &Builder) -> Self {
        let (start, lengths) = (out.current, Some(Vec::new()));
        Self {
            usage,
            start,
            backtrack: None,
            literals: None,
            lengths,
            depth: None,
            ties: Ties::of(expressions),
            root_forks: [None; 2],
            other_endless: [None; 2],
        }
    }

    /// Allocates a register that is zero before the first arm.
    pub(super) fn zeroed(&self, kind: Type, out: &mut Builder) -> Register {
        let to = out.function.add_register(kind);
        out.function[self.start]
            .statements
            .push(Statement { op: Op::Clear { to }, origin: out.origin });
        to
    }

    pub(super) fn is_in_list_literal(&self) -> bool {
        self.literals.is_some()
    }

    /// Ends the arm, and continues in the block that follows the last arm.
    pub(super) fn finish(self, out: &mut Builder) {
        if let Some((retry, done)) = self.backtrack {
            out.end_block(Terminator::Jump(retry), done);
        }
    }

    /// Makes `retry` the backtracking target, and returns the previous one.
    fn push_retry(&mut self, retry: BlockId, out: &mut Builder) -> BlockId {
        let (earlier, done) = self.backtrack.unwrap_or_else(|| [out.new_block(); 2].into());
        self.backtrack = Some((retry, done));
        earlier
    }

    /// Opens a loop over `list`. While it is open, `tie` holds the list's length, unless that is 1.
    pub(super) fn fork(
        &mut self,
        list: Register,
        cardinality: Cardinality,
        tie: Option<Register>,
        out: &mut Builder,
    ) -> Fork {
        let length = out.emit_value(Type::Int, |to| Op::Length { to, list });
        let (position, end) = (out.emit_value(Type::Int, |to| Op::Clear { to }), out.copy(length));
        self.lengths.iter_mut().for_each(|lengths| lengths.push(length));
        self.ties.invalidate_if_calls();
        let mut undo = Vec::new();
        if let Some(tie) = tie {
            let if_zero = out.copy(tie);
            let key = out.emit_value(Type::Int, |to| add(to, length, -1));
            out.emit(Op::Select { to: tie, key, if_zero, otherwise: length });
            undo.push(Op::Copy { to: tie, from: if_zero });
        }
        let is_endless = Test::Is { value: length, constant: ENDLESS };
        let closing = self.open_symbolic_fork(cardinality, is_endless, [position, end], out);

        if let Some(ListLiterals { resume_index, .. }) = self.literals {
            undo.push(Op::Copy { to: resume_index, from: out.copy(resume_index) });
        }
        let take = out.label();
        let (advance, earlier) = match &mut self.literals {
            Some(literals) => (literals.add_resume_point(out), literals.switch),
            None => {
                let advance = out.new_block();
                (advance, self.push_retry(advance, out))
            }
        };
        let item = out.emit_value(Type::Adic, |to| Op::Item { to, list, position });

        out.current = advance;
        out.emit(add(position, position, 1));
        out.branch_if(Test::Equal { left: position, right: end }, false, take);
        undo.into_iter().for_each(|op| out.emit(op));
        if let Some(ops) = closing {
            out.if_then(is_endless, true, |out| ops.into_iter().for_each(|op| out.emit(op)));
        }
        out.end_block(Terminator::Jump(earlier), take);
        Fork { list, length, position, end, item }
    }

    /// While a list is collected, an endless fork runs a single arm, whose item is a symbolic
    /// formula. Opens such a fork, and returns the operations that close it.
    fn open_symbolic_fork(
        &mut self,
        cardinality: Cardinality,
        is_endless: Test,
        [position, end]: [Register; 2],
        out: &mut Builder,
    ) -> Option<[Op; 2]> {
        let (Cardinality::Endless, ArmUse::Collect { list: Some(list), .. }) =
            (cardinality, self.usage)
        else {
            return None;
        };
        let depth = self.depth.unwrap_or_else(|| self.zeroed(Type::Int, out));
        self.depth = Some(depth);
        out.if_then(is_endless, true, |out| {
            out.emit(Op::Linear { to: position, from: depth, factor: -1, amount: -1 });
            out.emit(add(end, position, 1));
            out.emit(add(depth, depth, 1));
            out.emit(Op::Mark { to: list, list, mark: Mark::Open });
        });
        Some([add(depth, depth, -1), Op::Mark { to: list, list, mark: Mark::Close }])
    }

    pub(super) fn may_hold_formulas(&self) -> bool {
        self.depth.is_some()
    }

    /// Wraps the operand of an operation that can fail, so that it is deferred if an endless fork
    /// is open.
    pub(super) fn deferred(&self, from: Register, out: &mut Builder) -> Register {
        let Some(depth) = self.depth else {
            return from;
        };
        let to = out.copy(from);
        out.if_then(Test::IsZero { value: depth }, false, |out| out.emit(Op::Defer { to, from }));
        to
    }

    pub(super) fn begin_list(&mut self, items: usize, out: &mut Builder) {
        self.lengths = None;
        self.ties.invalidate_if_calls();
        let mut literals = self.literals.take().unwrap_or_else(|| {
            let (switch, resume_index) = (out.new_block(), out.function.add_register(Type::Int));
            let resume_points = vec![self.push_retry(switch, out)];
            let mut literals =
                ListLiterals { switch, resume_index, resume_points, open: Vec::new() };
            let first_item = literals.add_resume_point(out);
            out.end_block(Terminator::Jump(switch), first_item);
            out.emit(Op::Clear { to: resume_index });
            literals
        });
        let (value, earlier) =
            (out.function.add_register(Type::Adic), out.copy(literals.resume_index));
        let (after, next_item) = (out.new_block(), literals.add_resume_point(out));
        literals.open.push(ListLiteral { value, after, earlier, items_left: items, next_item });
        self.literals = Some(literals);
    }

    /// Ends an item of a list literal. After the last, returns the register that holds each item in
    /// turn.
    pub(super) fn end_item(&mut self, from: Register, out: &mut Builder) -> Option<Register> {
        let literals = self.literals.as_mut().expect("a list is open");
        let mut list = literals.open.pop().expect("a list is open");
        out.emit(Op::Copy { to: list.value, from });
        out.end_block(Terminator::Jump(list.after), list.next_item);
        list.items_left -= 1;
        match list.items_left {
            0 => {
                if let Some(literals) = self.literals.take_if(|literals| literals.open.is_empty()) {
                    out.current = literals.switch;
                    out.switch(literals.resume_index, 0, &literals.resume_points);
                }
                out.current = list.after;
                return Some(list.value);
            }
            1 => out.emit(Op::Copy { to: literals.resume_index, from: list.earlier }),
            _ => list.next_item = literals.add_resume_point(out),
        }
        literals.open.push(list);
        None
    }
}

pub(super) fn add(to: Register, from: Register, amount: i64) -> Op {
    Op::Linear { to, from, factor: 1, amount }
}
