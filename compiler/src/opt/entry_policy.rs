//! Decides whether the entry function is worth optimising.

use std::convert::identity;

use auph_vm::bytecode::FunctionId;

use crate::ir::{Function, Program};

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
        match entry.size() > MAX_LOOP_FREE_SIZE && !has_loop(entry) {
            true => Self::Skip,
            false => Self::Optimize,
        }
    }

    pub(super) fn skips(self, id: FunctionId) -> bool {
        self == Self::Skip && id == FunctionId::ENTRY
    }
}

/// Lowering numbers blocks in any order, so a jump to a lower number need not close a loop.
fn has_loop(function: &Function) -> bool {
    let mut is_passed = vec![false; function.blocks.len()];
    function.reverse_postorder(identity).into_iter().any(|id| {
        is_passed[id.index()] = true;
        function[id].terminator.successors().any(|next| is_passed[next.index()])
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::opt::testing::parse;

    #[test]
    fn only_a_cycle_is_a_loop() {
        let ending_with = |last| {
            let text = format!("f0: main\nb0:\ngoto b2\nb1:\n{last}\nb2:\ngoto b1");
            has_loop(&parse::<Program>(&text).functions[0])
        };
        assert_eq!(["return", "goto b2"].map(ending_with), [false, true]);
    }
}
