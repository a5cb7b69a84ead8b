//! The checked program, in which every call is resolved to an arrow.

use auph_vm::arrows::{ArrowId, Effect};

use super::ast::{Call, Definition, Operation};

#[derive(Debug)]
pub(crate) struct Program {
    /// Indexed by arrow id.
    pub(super) arrows: Vec<Option<Definition>>,
    pub(super) quiver: Vec<Call>,
}

impl Program {
    pub(super) fn definition(&self, id: ArrowId) -> Option<&Definition> {
        self.arrows[id.index()].as_ref()
    }

    /// In a program without errors, `None` only for arrow 000 if it is not defined.
    pub(super) fn operation(&self, id: ArrowId) -> Option<&Operation> {
        self.definition(id)?.operation.as_ref()
    }

    pub(super) fn definitions(&self) -> impl Iterator<Item = &Definition> {
        self.arrows.iter().flatten()
    }

    pub(super) fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.arrows.iter().flatten().filter_map(|definition| definition.operation.as_ref())
    }

    fn calls(&self) -> impl Iterator<Item = &Call> {
        let bodies = self.operations().flat_map(|operation| match operation {
            Operation::Loop { body, .. } => body.as_slice(),
            _ => &[],
        });
        bodies.chain(&self.quiver)
    }

    pub(super) fn has_dashes(&self) -> bool {
        self.calls().any(|call| call.effect == Effect::Dash)
    }

    /// Whether it has both dashes and unwritten sides, so that the seed may change its result.
    pub(super) fn has_random_outcome(&self) -> bool {
        self.has_dashes() && self.calls().any(|call| call.side.is_none())
    }
}
