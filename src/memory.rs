//! Applies `--max-memory` to the whole process, and ends it cleanly when memory is exhausted.

use std::io::{self, Write};
use std::process;

use auph_debugger::session::CheckpointPolicy;
use auph_vm::allocation::{self, AllocError, LimitedAllocator};

use crate::failure::Failure;

#[global_allocator]
static ALLOCATOR: LimitedAllocator = LimitedAllocator;

/// What any program needs, whatever the limit: buffers, built-in sounds, the JIT's scratch space.
const BASE_BYTES: u64 = 16 << 20;

/// The driver limits the live data exactly. With its garbage, and room that has been reserved but
/// never touched, that data can take this many times as much.
const RUN_FACTOR: u64 = 4;

/// A debugger holds copies of the data beside the run's own.
const DEBUGGING_FACTOR: u64 = 4;

/// From `--max-memory`.
#[derive(Clone, Copy)]
pub(crate) struct MemoryLimit(pub(crate) u64);

impl MemoryLimit {
    /// For one job beside the run: unpacking and compiling, or decoding a picture.
    pub(crate) fn for_job(self) -> u64 {
        self.0.saturating_add(BASE_BYTES)
    }

    pub(crate) fn apply_to_setup(self) {
        allocation::set_limit(self.for_job());
    }

    pub(crate) fn apply_to_run(self) {
        allocation::set_limit(self.0.saturating_mul(RUN_FACTOR).saturating_add(2 * BASE_BYTES));
    }

    pub(crate) fn apply_to_debugging(self) {
        let checkpoints = CheckpointPolicy::default().max_bytes as u64;
        Self(self.0.saturating_mul(DEBUGGING_FACTOR).saturating_add(checkpoints)).apply_to_run();
    }
}

pub(crate) fn exit_on_exhaustion() {
    allocation::on_exhaustion(|error| {
        let message = match error {
            AllocError::Limit => {
                "Error: the memory limit was reached\nHelp: raise it with --max-memory\n"
            }
            AllocError::System => "Error: the system has no more memory to give\n",
        };
        let _ = io::stderr().write_all(message.as_bytes());
        process::exit(Failure::Limit as i32)
    });
}
