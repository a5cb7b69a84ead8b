//! Why the tape, the stack or a heap could not grow.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum AllocError {
    /// The run would exceed its memory limit.
    Limit,
    /// The system refused the memory.
    System,
}
