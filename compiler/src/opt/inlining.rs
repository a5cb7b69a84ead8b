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
        if function[next].statements.iter().all(|statement| statement.op.callee().is_none()) {
            next.0 += 1;
            continue;
        }
        let Block { statements, terminator, origin } = mem::take(&mut function[next]);
        let mut current = next;
        for statement in statements {
            if let Op::Call { function: id } = statement.op
                && let Some(callee) = to_inline(id, statement.origin)
            {
                let call = InlinedId::new(inlined.len());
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::{assert_rewrites, assert_unchanged, parse};

    /// Inlines, and merges the blocks that inlining splits.
    fn inline_with(entry: EntryPolicy, recursion: Recursion) -> impl FnOnce(&mut Program) {
        move |program| {
            inline(program, entry, recursion);
            program.functions.iter_mut().for_each(crate::opt::cfg_simplification::simplify);
        }
    }

    #[test]
    fn gives_each_copy_its_own_registers() {
        assert_rewrites(
            inline_with(EntryPolicy::Optimize, Recursion::Keep),
            "f0: main
             b0:
               call f1
               call f1
               return
             f1: echo, r0 int
             b0:
               read_integer r0
               write_integer r0
               return",
            "f0: main, r0-r1 int
             b0:
               read_integer r0
               write_integer r0
               read_integer r1
               write_integer r1
               return",
        );
    }

    #[test]
    fn inlines_nested_calls_and_removes_uncalled_functions() {
        assert_rewrites(
            inline_with(EntryPolicy::Optimize, Recursion::Keep),
            "f0: main
             b0:
               call f2
               move 3
               return
             f1: unused
             b0:
               return
             f2: outer
             b0:
               call f3
               move 2
               return
             f3: inner
             b0:
               move 1
               return",
            "f0: main
             b0:
               move 1
               move 2
               move 3
               return",
        );
    }

    #[test]
    fn keeps_a_recursive_function() {
        assert_unchanged(
            inline_with(EntryPolicy::Optimize, Recursion::Keep),
            "f0: main
             b0:
               call f1
               return
             f1: walk
             b0:
               move 1
               call f1
               return",
        );
    }

    #[test]
    fn unrolls_self_recursion_once() {
        assert_rewrites(
            inline_with(EntryPolicy::Optimize, Recursion::Unroll),
            "f0: main
             b0:
               call f1
               return
             f1: walk
             b0:
               move 1
               call f1
               return",
            "f0: main
             b0:
               call f1
               return
             f1: walk
             b0:
               move 1
               move 1
               call f1
               return",
        );
    }

    #[test]
    fn leaves_a_skipped_entry_function() {
        assert_unchanged(
            inline_with(EntryPolicy::Skip, Recursion::Keep),
            "f0: main
             b0:
               call f1
               return
             f1: callee
             b0:
               move 1
               return",
        );
    }

    #[test]
    fn inlines_a_large_function_only_if_it_has_one_call_site() {
        let body = "move 1\n".repeat(MAX_CALLEE_SIZE);
        let main = |code: &str| format!("f0: main\nb0:\n{code}return\n");
        let with_callee = |calls| main(calls) + &format!("f1: large\nb0:\n{body}return");
        let pass = || inline_with(EntryPolicy::Optimize, Recursion::Keep);
        assert_rewrites(pass(), &with_callee("call f1\n"), &main(&body));
        assert_unchanged(pass(), &with_callee("call f1\ncall f1\n"));
    }

    #[test]
    fn records_the_inlined_call_for_call_stacks() {
        let mut program = parse("f0: main\nb0:\ncall f1\nreturn\nf1: callee\nb0:\nmove 1\nreturn");
        inline_with(EntryPolicy::Optimize, Recursion::Keep)(&mut program);
        assert_eq!(
            program.functions[0].blocks[0].statements[0].origin.inside,
            Some(InlinedId::new(0))
        );
        assert_eq!(program.inlined[0].callee, "callee");
    }
}
