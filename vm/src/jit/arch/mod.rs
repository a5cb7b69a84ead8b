//! What the JIT needs to know of the processor, apart from the tape compiler's macro assembler.
//!
//! Each processor's file has the same items:
//!
//! - `trampoline` calls the helper that the machine's helper slots describe, and leaves its results
//!   there. It preserves all the integer registers, and machine code keeps no float across a call.
//!   A plain call, however rare, would make Cranelift keep a loop's values in memory.
//! - `call_on_stack` calls a [`StackTask`] on another stack.
//! - `link_to_start` points one of Cranelift's calls at the start of its own code.
//! - `flush_instruction_cache` is for the thread that has written code, and `synchronize` for a
//!   thread that is about to run it.

#[cfg(target_arch = "aarch64")]
mod arm64;
#[cfg(target_arch = "x86_64")]
mod x64;

#[cfg(target_arch = "aarch64")]
pub(super) use self::arm64::*;
#[cfg(target_arch = "x86_64")]
pub(super) use self::x64::*;
use crate::machine::abi::jit_abi;

/// A function that calls its argument. It must not unwind.
pub(super) type StackTask = jit_abi!(unsafe fn(&mut &mut dyn FnMut()));
