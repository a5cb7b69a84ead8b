//! Inlining, within a size budget. Functions that are no longer called are removed.
//!
//! The decision is made once for each callee, bottom-up in the call graph, because the innermost
//! functions are the hottest. A function with one call site is free to inline. One function of
//! each call cycle is always kept, but a small self-recursive one may be inlined into itself once.

use std::mem;

use auph_vm::bytecode::{FunctionId, InlinedCall, InlinedId, Op, OperandMut, Origin};

use super::entry_policy::EntryPolicy;
use crate::ir::{Block, BlockId, Function, Program, Terminator};

/// The largest function that is inlined at several call sites, counting what is inlined into it.
const MAX_CALLEE_SIZE: usize = 4_000;
/// How much the whole program may grow.
const MAX_GROWTH: usize = 200_000;
/// How much a function may grow by being inlined into itself.
const MAX_UNROLLED_SIZE: usize = 1_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Recursion {
    Keep,
    /// Inlines one level of self-recursion, which halves the depth of calls.
    Unroll,
}

pub(super) fn inline(program: &mut Program, entry: EntryPolicy, recursion: Recursion) {
    let is_inlined = choose(&program.functions, entry);
    let mut originals = mem::take(&mut program.functions);
    let mut renamed = vec![None; originals.len()];

    // Only the functions that are still called are kept, numbered in order of discovery.
    program.functions.push(mem::take(&mut originals[0]));
    let mut id = FunctionId::ENTRY;
    while id.index() < program.functions.len() {
        let mut function = mem::take(&mut program.functions[id.index()]);
        if !entry.skips(id) {
            let unrolls = recursion == Recursion::Unroll
                && function.size() * function.callees().count() <= MAX_UNROLLED_SIZE;
            let callee = |callee: FunctionId, call: Origin| {
                let is_self_call = renamed[callee.index()] == Some(id) && call.inside.is_none();
                (is_inlined[callee.index()] || (unrolls && is_self_call))
                    .then(|| &originals[callee.index()])
            };
            inline_calls(&mut function, callee, &mut program.inlined);
        }
        for op in function.ops_mut() {
            op.operands_mut(|operand| {
                if let OperandMut::Function(callee) = operand {
                    *callee = *renamed[callee.index()].get_or_insert_with(|| {
                        program.functions.push(originals[callee.index()].clone());
                        FunctionId(program.functions.len() as u32 - 1)
                    });
                }
            });
        }
        program.functions[id.index()] = function;
        id.0 += 1;
    }
}

/// For each function, whether to inline it at its call sites.
fn choose(functions: &[Function], entry: EntryPolicy) -> Vec<bool> {
    let mut copies = vec![0_usize; functions.len()];
    for (id, function) in (0..).map(FunctionId).zip(functions) {
        for callee in function.callees() {
            // The calls from a skipped entry function stay calls, so they share one copy.
            copies[callee.index()] = if entry.skips(id) { 1 } else { copies[callee.index()] + 1 };
        }
    }

    let (order, is_cycle_head) = postorder(functions);
    let mut inlined_size: Vec<Option<usize>> = vec![None; functions.len()];
    let mut budget = MAX_GROWTH;
    for index in order.into_iter().map(FunctionId::index).filter(|&index| !is_cycle_head[index]) {
        let callees = functions[index].callees().filter_map(|callee| inlined_size[callee.index()]);
        let size = functions[index].size() + callees.sum::<usize>();
        let growth = copies[index].saturating_sub(1).saturating_mul(size);
        if growth == 0 || (size <= MAX_CALLEE_SIZE && growth <= budget) {
            budget -= growth;
            inlined_size[index] = Some(size);
        }
    }
    inlined_size.iter().map(Option::is_some).collect()
}

/// The call graph in postorder, and for each function whether a back edge leads to it.
fn postorder(functions: &[Function]) -> (Vec<FunctionId>, Vec<bool>) {
    #[derive(Clone, Copy)]
    enum Visit {
        Unvisited,
        InProgress,
        Done,
    }
    let mut visits = vec![Visit::Unvisited; functions.len()];
    let mut is_cycle_head = vec![false; functions.len()];
    let mut order = Vec::new();
    let mut stack = vec![(FunctionId::ENTRY, functions[0].callees())];
    while let Some((id, callees)) = stack.last_mut() {
        visits[id.index()] = Visit::InProgress;
        match callees.next().map(|callee| (callee, visits[callee.index()])) {
            Some((callee, Visit::Unvisited)) => {
                stack.push((callee, functions[callee.index()].callees()))
            }
            Some((callee, Visit::InProgress)) => is_cycle_head[callee.index()] = true,
            Some((_, Visit::Done)) => {}
            None => {
                visits[id.index()] = Visit::Done;
                order.push(*id);
                stack.pop();
            }
        }
    }
    (order, is_cycle_head)
}

/// Inlines the calls for which `to_inline` gives a body. Copied blocks are appended, so the calls
/// in them are expanded in turn.
fn inline_calls<'a>(
    function: &mut Function,
    to_inline: impl Fn(FunctionId, Origin) -> Option<&'a Function>,
    inlined: &mut Vec<InlinedCall>,
) {
    let mut next = BlockId::ENTRY;
    while next.index() < function.blocks.len() {
        let Block { statements, terminator, origin } = mem::take(&mut function[next]);
        let mut current = next;
        for statement in statements {
            if let Op::Call { function: id } = statement.op
                && let Some(callee) = to_inline(id, statement.origin)
            {
                let call = InlinedId(inlined.len() as u32);
                inlined.push(InlinedCall { callee: callee.name.clone(), call: statement.origin });
                let after = function.add_block(Block::default());
                function[current].terminator =
                    Terminator::Jump(copy_body(callee, call, after, function));
                function[current].origin = statement.origin;
                current = after;
            } else {
                function[current].statements.push(statement);
            }
        }
        (function[current].terminator, function[current].origin) = (terminator, origin);
        next.0 += 1;
    }
}

/// Adds a copy of `callee` that returns to `after`, and returns its entry block.
fn copy_body(callee: &Function, call: InlinedId, after: BlockId, caller: &mut Function) -> BlockId {
    let (first_block, first_register) = (caller.blocks.len() as u32, caller.registers.len() as u32);
    let inside = |origin: Origin| Origin { inside: Some(call), ..origin };
    caller.registers.extend(&callee.registers);
    for mut block in callee.blocks.iter().cloned() {
        for statement in &mut block.statements {
            statement.origin = inside(statement.origin);
        }
        block.registers_mut(|register| register.0 += first_register);
        block.origin = inside(block.origin);
        block.terminator = match block.terminator {
            Terminator::Return => Terminator::Jump(after),
            other => other.retargeted(|id| BlockId(id.0 + first_block)),
        };
        caller.add_block(block);
    }
    BlockId(first_block)
}
