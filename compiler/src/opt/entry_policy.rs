//! Decides whether the entry function is worth optimising.

use auph_vm::bytecode::FunctionId;

use crate::ir::Program;

/// An entry function without loops runs each statement at most once, so optimising it costs more
/// than it saves. Above this size the cost is noticeable.
const MAX_LOOP_FREE_SIZE: usize = 50_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EntryPolicy {
    Optimize,
    /// Nothing is inlined into the entry function, and passes skip it where they can.
    Skip,
}

impl EntryPolicy {
    pub(super) fn of(program: &Program) -> Self {
        let entry = &program.functions[FunctionId::ENTRY.index()];
        let jumps_back = |id| entry[id].terminator.successors().any(|next| next <= id);
        match entry.size() > MAX_LOOP_FREE_SIZE && !entry.block_ids().any(jumps_back) {
            true => Self::Skip,
            false => Self::Optimize,
        }
    }

    pub(super) fn skips(self, id: FunctionId) -> bool {
        self == Self::Skip && id == FunctionId::ENTRY
    }
}
