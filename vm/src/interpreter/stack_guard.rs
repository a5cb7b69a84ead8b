//! Keeps a chain of handlers from overflowing the processor's stack.
//!
//! Stable Rust does not promise tail calls, and whether LLVM makes one depends on flags that no
//! build script can see. So each handler checks the stack pointer before it calls the next. If the
//! calls have been real ones, the chain returns to the dispatch loop, which starts another.
//!
//! WebAssembly's stack cannot be seen, so the playground's build checks each handler's call instead.

/// How much of the stack a chain may use.
const MAX_CHAIN_BYTES: usize = 16 << 10;

/// The lowest stack pointer at which a handler may call the next.
#[derive(Clone, Copy, Default)]
pub(super) struct StackGuard(usize);

impl StackGuard {
    /// For a chain that starts in the caller.
    #[inline(always)]
    pub(super) fn here() -> Self {
        Self(stack_pointer().map_or(0, |pointer| pointer.saturating_sub(MAX_CHAIN_BYTES)))
    }

    #[inline(always)]
    pub(super) fn has_room(self) -> bool {
        cfg!(wasm_tail_calls) || stack_pointer().is_some_and(|pointer| pointer >= self.0)
    }
}

/// `None` where handlers always return to the loop. On Windows for x86-64, a handler's fifth
/// argument is on the stack.
#[inline(always)]
fn stack_pointer() -> Option<usize> {
    cfg_select! {
        any(feature = "loop-dispatch", miri) => None,
        any(all(target_arch = "x86_64", not(windows)), target_arch = "aarch64") => {
            let pointer: usize;
            // SAFETY: it only copies a register.
            unsafe {
                #[cfg(target_arch = "x86_64")]
                std::arch::asm!("mov {:r}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
                #[cfg(target_arch = "aarch64")]
                std::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
            }
            Some(pointer)
        }
        _ => None,
    }
}
