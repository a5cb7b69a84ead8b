//! A processor stack for deep recursion in machine code.
//!
//! The thread's own stack is of unknown size, so machine code uses little of it. A run that recurses
//! further moves to one of these.

use std::panic::{self, AssertUnwindSafe};

use memmap2::MmapMut;

use super::system;
use crate::machine::abi::jit_abi;

/// An inaccessible stretch at the bottom, so that an overflow faults. It is whole pages everywhere.
const GUARD_BYTES: usize = 64 << 10;

/// Room for helpers and the host below the deepest call. Pages that they do not touch cost nothing.
const RESERVE_BYTES: usize = 2 << 20;

pub(crate) struct CallStack(MmapMut);

impl CallStack {
    /// With `bytes` for machine code's calls; `None` if the system refuses the memory.
    pub(crate) fn new(bytes: usize) -> Option<Self> {
        let length = (GUARD_BYTES + RESERVE_BYTES + bytes).next_multiple_of(GUARD_BYTES);
        let mut memory = MmapMut::map_anon(length).ok()?;
        // SAFETY: those pages belong to the mapping, and are never read or written through it.
        let is_guarded = unsafe { system::forbid_access(memory.as_mut_ptr(), GUARD_BYTES) };
        is_guarded.then_some(Self(memory))
    }

    /// The address below which machine code must make no call.
    pub(crate) fn floor(&self) -> usize {
        self.0.as_ptr().addr() + GUARD_BYTES + RESERVE_BYTES
    }

    /// Calls `work` on this stack.
    pub(crate) fn run<T>(&mut self, work: impl FnOnce() -> T) -> T {
        jit_abi! {
            fn call(task: &mut &mut dyn FnMut()) {
                task();
            }
        }

        let (mut work, mut outcome) = (Some(work), None);
        // A panic cannot unwind across the switch of stacks.
        let mut task =
            || outcome = work.take().map(|work| panic::catch_unwind(AssertUnwindSafe(work)));
        let (start, length) = (self.0.as_mut_ptr(), self.0.len());
        let stack = start.wrapping_add(GUARD_BYTES)..start.wrapping_add(length);
        // SAFETY: those are whole pages above the guard, and the task cannot unwind.
        unsafe { system::call_on_stack(&mut (&mut task as &mut dyn FnMut()), call, stack) };
        outcome.expect("the task has run").unwrap_or_else(|payload| panic::resume_unwind(payload))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_runs_above_the_floor_and_its_panic_comes_back() {
        let mut stack = CallStack::new(1 << 20).unwrap();
        let address = stack.run(|| std::ptr::from_mut(std::hint::black_box(&mut 0_u8)).addr());
        assert!((stack.floor()..stack.floor() + (1 << 20)).contains(&address));
        let caught = panic::catch_unwind(AssertUnwindSafe(|| {
            stack.run(|| panic::resume_unwind(Box::new(7)))
        }));
        assert_eq!(caught.unwrap_err().downcast_ref(), Some(&7));
    }
}
