//! Checks that each of the interpreter's handlers ends with a tail call.
//!
//! LLVM does not promise one. A handler that made a real call would work in small tests, and
//! overflow the stack in a long loop.

use walrus::ir::{CallIndirect, Visitor, dfs_in_order};
use walrus::{Module, TypeId};

const HANDLER: &str = "auph_vm::interpreter::dispatch::handle";

pub(crate) fn check(module: &Module) -> Result<(), String> {
    let (mut handlers, mut real_calls) = (0, 0);
    for (id, function) in module.funcs.iter_local() {
        if module.funcs.get(id).name.as_ref().is_some_and(|name| name.starts_with(HANDLER)) {
            let mut calls = RealCalls { handler_type: function.ty(), count: 0 };
            dfs_in_order(&mut calls, function, function.entry_block());
            (handlers, real_calls) = (handlers + 1, real_calls + calls.count);
        }
    }
    match (handlers, real_calls) {
        (0, _) => Err(format!("no function is called {HANDLER}")),
        (_, 0) => Ok(()),
        _ => Err(format!("{real_calls} of {handlers} handlers make no tail call")),
    }
}

struct RealCalls {
    handler_type: TypeId,
    count: usize,
}

impl Visitor<'_> for RealCalls {
    fn visit_call_indirect(&mut self, call: &CallIndirect) {
        self.count += usize::from(call.ty == self.handler_type);
    }
}
