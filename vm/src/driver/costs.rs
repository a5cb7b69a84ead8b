//! Reports what each instruction of a profiled run has allocated, copied and calculated.

use super::Driver;
use crate::bytecode::{Code, Instruction, Op};
use crate::machine::{CodeOffset, Location};
use crate::profile::Costs;
use crate::source::Span;
use crate::tree::{Parent, parents_bytes};

impl Driver<'_> {
    pub(super) fn span_of(&self, Location { function, address }: Location) -> Span {
        self.module.code.functions[function.index()].origins[address.index()].span
    }

    /// What the meter has charged to each group.
    pub(super) fn metered_costs(&self) -> impl Iterator<Item = (Span, Costs)> {
        let charged = (0..).map(CodeOffset).zip(self.machine().profile.costs.iter().copied());
        let charged = charged.filter(|&(_, costs)| costs != Costs::default());
        charged
            .filter_map(|(handler, costs)| Some((self.span_of(self.member(handler, None)?), costs)))
    }
}

/// The bytes that one `adopt` allocates. Parents are allocated inline and not metered, so this is
/// multiplied by a count. If any tree can have a second parent, each is taken to have one.
pub(super) fn adoption_bytes(code: &Code) -> u64 {
    let mut instructions = code.functions.iter().flat_map(|function| &function.instructions);
    parents_bytes(
        instructions
            .any(|it| matches!(it, Instruction::Op(Op::Adopt { which: Parent::Second, .. }))),
    )
}
