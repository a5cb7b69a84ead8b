//! How a handler passes control on: to another handler, or back to the dispatch loop.
//!
//! Native code does so at once, wherever the handler decides. For WebAssembly, LLVM makes a tail
//! call only of a call that directly precedes the function's one return. So there each path just
//! chooses a handler, leaving the loop is one more handler, and [`complete`] makes the only call.

pub(super) use self::form::{Transfer, complete, to_handler, to_loop};
use super::context::{Context, Handler, HotState};
use crate::machine::Exit;

/// # Safety
/// The handler contract must hold for `hot`, and `handler` must fit the operands at its `ip`.
#[inline(always)]
pub(super) unsafe fn call(handler: Handler, hot: HotState, context: &mut Context) -> Option<Exit> {
    // SAFETY: the caller's contract is passed on.
    unsafe { handler(hot.ip, hot.cell, hot.frame, hot.fuel, context) }
}

#[cfg(not(wasm_tail_calls))]
mod form {
    pub(in crate::interpreter) use super::call as to_handler;
    use super::{Context, Exit, HotState};

    pub(in crate::interpreter) type Transfer = Option<Exit>;

    #[inline(always)]
    pub(in crate::interpreter) fn to_loop(
        hot: HotState,
        context: &mut Context,
        exit: Option<Exit>,
    ) -> Transfer {
        context.locals.saved = hot;
        exit
    }

    /// # Safety
    /// It needs nothing in this form.
    #[inline(always)]
    pub(in crate::interpreter) unsafe fn complete(exit: Transfer, _: &mut Context) -> Option<Exit> {
        exit
    }
}

#[cfg(wasm_tail_calls)]
mod form {
    use super::{Context, Exit, Handler, HotState, call};
    use crate::interpreter::context::Word;

    pub(in crate::interpreter) struct Transfer(Handler, HotState);

    /// # Safety
    /// As for [`call`].
    #[inline(always)]
    pub(in crate::interpreter) unsafe fn to_handler(
        handler: Handler,
        hot: HotState,
        _: &mut Context,
    ) -> Transfer {
        Transfer(handler, hot)
    }

    #[inline(always)]
    pub(in crate::interpreter) fn to_loop(
        hot: HotState,
        context: &mut Context,
        exit: Option<Exit>,
    ) -> Transfer {
        context.locals.exit = exit;
        Transfer(leave, hot)
    }

    /// # Safety
    /// Nothing may have changed the context since the transfer was made.
    #[inline(always)]
    pub(in crate::interpreter) unsafe fn complete(
        Transfer(handler, hot): Transfer,
        context: &mut Context,
    ) -> Option<Exit> {
        // SAFETY: `to_handler` had the same contract, and `leave` needs none.
        unsafe { call(handler, hot, context) }
    }

    #[inline(never)]
    fn leave(
        ip: *const Word,
        cell: *mut u8,
        frame: *mut u64,
        fuel: i64,
        context: &mut Context,
    ) -> Option<Exit> {
        context.locals.saved = HotState { ip, cell, frame, fuel };
        context.locals.exit
    }
}
