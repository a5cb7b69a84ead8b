//! What a debugger needs: the places of the variables, a stop point for each write, and trees that
//! keep their values although the program will not read them again.

use auph_vm::bytecode::{NameId, Op};
use auph_vm::debug::{PointKind, Slot, Storage, VariableId};
use auph_vm::source::Span;

use super::Lowerer;
use super::variables::SharedVariables;
use crate::auphics::hir::{Program, StackOp};
use crate::front_end::instrumentation::Instrumenter;

fn storage([is_bound, root, branches, parents]: [Slot; 4]) -> Storage {
    Storage::Tree { is_bound, root, branches, parents }
}

/// They come first, so each has its index as its id.
pub(super) fn declare_shared(
    program: &Program,
    shared: &SharedVariables,
    instrumenter: &mut Instrumenter<'_>,
) {
    for (name, globals) in shared.all() {
        let name = &program.names.list[name.0 as usize];
        instrumenter.declare_global(name, storage(globals.map(Slot::Global)));
    }
}

/// How many of a statement's operations come before the stop point of its write. That is after its
/// calls, which have stop points of their own, but before an update can change the tree in place.
pub(super) fn write_position(statement: &[(StackOp, Span)]) -> usize {
    statement.iter().rposition(|(op, _)| op.callee().is_some()).map_or(0, |call| call + 1)
}

impl Lowerer<'_, '_> {
    /// Emits the stop point before a write.
    pub(super) fn announce_write(&mut self, name: NameId) {
        if !self.instrumenter.is_for_debugger() {
            return;
        }
        let id = self.shared.variable_id(name).unwrap_or_else(|| self.declare_private(name));
        let point = self.instrumenter.stop_point(self.out.origin.span, PointKind::Write(id));
        self.out.emit_optional(point);
    }

    fn declare_private(&mut self, name: NameId) -> VariableId {
        let storage = storage(self.private(name).parts().map(Slot::Register));
        *self.declared.entry(name).or_insert_with(|| {
            let name = &self.program.names.list[name.0 as usize];
            self.instrumenter.declare_local(name, storage).expect("it is for a debugger")
        })
    }

    /// Reads the branches of each private variable again, so that the statement's updates of them
    /// make copies. Code generation removes these instructions.
    ///
    /// The variable that is being replaced may still change in place, if the run cannot stop
    /// between that and the end of the statement. After an error the debugger replays to the
    /// statement's start, but it cannot do that once a call has returned.
    pub(super) fn keep_variables(&mut self, statement: &[(StackOp, Span)]) {
        if !self.instrumenter.is_for_debugger() {
            return;
        }
        let early = &statement[..statement.len().saturating_sub(2)];
        let updates_early = early.iter().any(|(op, _)| matches!(op, StackOp::Update));
        let replaced = match statement.last() {
            Some(&(StackOp::Assign(name), _))
                if write_position(statement) == 0 || !updates_early =>
            {
                Some(name)
            }
            _ => None,
        };
        for (op, _) in statement {
            if let &StackOp::Read(name) = op
                && self.shared.variable_id(name).is_none()
            {
                self.declare_private(name);
                if Some(name) != replaced {
                    let [.., branches, _] = self.private(name).parts();
                    self.out.emit(Op::Copy { to: branches, from: branches });
                }
            }
        }
    }
}
