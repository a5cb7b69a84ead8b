//! How the interpreter enters machine code, and how machine code hands the run back.
//!
//! The way in is an on-stack replacement (OSR) entry. The way out is a return or a *side exit*:
//! machine code stores the live registers in their frames, fills in [`SideExit`], and returns
//! [`SIDE_EXIT`] through all the compiled callers.

use std::any::Any;
use std::ffi::c_void;
use std::ptr;

use super::abi::jit_abi;
use super::environment::NumberEnvironment;
use super::location::CodeOffset;
use crate::arrows::TapeShape;
use crate::host::Halt;

/// The machine code of one region. It takes the running frame, the tape pointer in bytes from the
/// first cell, the fuel, the index of an entry, and the machine. The machine's address is compiled
/// in, but it is passed as well so that Rust knows that the call may change it.
pub(crate) type CompiledFn =
    jit_abi!(unsafe fn(*mut u64, usize, i64, u32, *mut c_void) -> Returned);

#[repr(C)]
pub(crate) struct Returned {
    /// [`SIDE_EXIT`], unless the function has reached its `return`.
    pub(crate) fuel: i64,
    pub(crate) pointer: usize,
}

/// In place of the fuel, says that the state is in [`JitState::side_exit`].
pub(crate) const SIDE_EXIT: i64 = i64::MIN;

#[derive(Clone, Copy)]
pub(crate) struct OsrEntry {
    /// The handler that it replaces.
    pub(crate) at: CodeOffset,
    /// The only tape that the code is valid for.
    pub(crate) shape: TapeShape,
    pub(crate) code: CompiledFn,
    pub(crate) index: u32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(u32)]
pub(crate) enum ExitReason {
    #[default]
    OutOfFuel,
    /// The next instruction is outside the region.
    LeftRegion,
    /// Machine code has no fast path for the next instruction, or none for its operands.
    SlowPath,
    /// An assumption of speculative code was false. Generic code would not have exited.
    GuardFailure,
    /// The profiler's timer has ticked.
    Sample,
}

/// Where the interpreter resumes, and why.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
#[repr(C, align(8))]
pub(crate) struct ExitSite {
    pub(crate) at: CodeOffset,
    pub(crate) reason: ExitReason,
}

impl ExitSite {
    /// As it lies in memory, so that machine code can write it with one store.
    pub(crate) fn to_bits(self) -> u64 {
        (self.reason as u64) << u32::BITS | u64::from(self.at.0)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct SideExit {
    pub(crate) site: ExitSite,
    pub(crate) frame: *mut u64,
    pub(crate) pointer: usize,
    pub(crate) fuel: i64,
}

/// Besides the machine.
pub(crate) const MAX_HELPER_ARGUMENTS: usize = 5;

/// The fields of the machine that exist for machine code.
pub(crate) struct JitState {
    pub(crate) side_exit: SideExit,
    /// Machine code makes no call once the processor's stack has grown down to this address.
    pub(crate) stack_floor: usize,
    /// The address and the arguments of the helper that is being called; then its results.
    pub(crate) helper_slots: [u64; 1 + MAX_HELPER_ARGUMENTS],
    /// For the helpers on numbers. The driver sets it for each slice, and erases its lifetime.
    pub(crate) environment: *mut NumberEnvironment<'static>,
    /// How many more of those helpers may be called before the host is polled.
    pub(crate) calls_left: i32,
    /// Machine code sets this when a list has an item that it had assumed to be narrow.
    pub(crate) has_wide_items: bool,
    /// Why a helper has failed, if the driver must not simply run its instruction again.
    pub(crate) failure: Option<HelperFailure>,
}

pub(crate) enum HelperFailure {
    Halt(Halt),
    /// A panic of the host, which cannot unwind through machine code. The driver resumes it.
    Panic(Box<dyn Any + Send>),
}

impl Default for JitState {
    fn default() -> Self {
        let (site, frame) = (ExitSite::default(), ptr::null_mut());
        Self {
            side_exit: SideExit { site, frame, pointer: 0, fuel: 0 },
            stack_floor: usize::MAX,
            helper_slots: [0; _],
            environment: ptr::null_mut(),
            calls_left: 0,
            has_wide_items: false,
            failure: None,
        }
    }
}
