//! Checks that each of the interpreter's handlers ends with a tail call.
//!
//! LLVM does not promise one. A handler that made a real call would work in small tests, and
//! overflow the stack in a long loop.

use std::error::Error;

use wasmparser::Operator;

use crate::functions::Functions;

const HANDLER: &str = "auph_vm::interpreter::dispatch::handle";

pub(crate) fn check(functions: &Functions<'_>) -> Result<(), Box<dyn Error>> {
    let mut handlers = functions.defined.iter().filter(|it| it.path == HANDLER).peekable();
    handlers.peek().ok_or(format!("no function is called {HANDLER}"))?;
    for handler in handlers {
        for operator in handler.body.get_operators_reader()? {
            if let Operator::CallIndirect { type_index, .. } = operator?
                && type_index == handler.type_index
            {
                return Err(format!("handler {} makes no tail call", handler.index).into());
            }
        }
    }
    Ok(())
}
