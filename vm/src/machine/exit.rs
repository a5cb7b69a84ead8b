//! The reasons for which an engine returns to the driver.

/// Unless a variant says otherwise, the group at the machine's `pc` has had no effect yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exit {
    /// The fuel has run out or the output buffer is full, so the driver must poll the host.
    Yield,
    /// A jump in a profiled run found a sample due. `pc` is at its target.
    Sample,
    /// The handler has no fast path for this case, and the driver must run the instruction.
    SlowPath,
    /// The call needs a larger stack.
    StackFull,
    /// The instruction must allocate a tree, and the nursery is full.
    Collect,
    /// The instruction found an error in the program.
    Trap,
    /// The scan has reached an end of the tape without a match, so it will never finish.
    EndlessScan,
    /// A move or a scan would pass an end of a fenced tape. The pointer is on that end, and the
    /// group's earlier members have run.
    LeftTape,
    /// With `--engine native`, an OSR entry has no machine code yet.
    #[cfg(jit)]
    Compile,
    /// A debugged run has come to a tally that it may not just pass.
    StopPoint,
    Finished,
}
