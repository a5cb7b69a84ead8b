//! The effects column of the instruction table.

/// What an instruction may do besides reading and writing its register operands.
///
/// The optimiser decides from this whether it may remove, move or merge an instruction that it
/// has no rule for, so a class that claims too little causes miscompilation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EffectClass {
    /// The result depends only on the operands, and it cannot fail. It may be removed, merged
    /// with an equal instruction, or moved.
    Pure,
    /// The result depends only on the operands, but it may fail or reach a limit. It may be
    /// merged with an equal instruction that has already run.
    Fallible,
    /// Reads mutable state, and has no effect that a program can observe. It may be removed if
    /// its result is unused.
    ReadOnly,
    /// May write the cells and the global that it names, change heap objects, do I/O or fail.
    /// It leaves the pointer, all other cells and globals, and the dispatcher alone.
    Impure,
    /// As `Impure`, and may also move the pointer, access cells that it does not name, or change
    /// the tape's size or cell type.
    Tape,
    /// As `Impure`, and may also read or change the arrow dispatcher's state.
    Dispatcher,
    /// Runs the function that it names, and so may do whatever that function does.
    Call,
    /// Updates a profile's counters, and is ignored in other runs.
    Profile,
}

impl EffectClass {
    /// Whether the instruction may be removed if its result is unused.
    pub fn is_removable(self) -> bool {
        matches!(self, Self::Pure | Self::ReadOnly)
    }

    /// Whether running it again on the same operands is sure to succeed with the same result.
    pub fn is_repeatable(self) -> bool {
        matches!(self, Self::Pure | Self::Fallible)
    }
}
