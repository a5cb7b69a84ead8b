//! What a debugger needs: the places of the variables, and a stop point for each write.

use auph_vm::debug::{PointKind, Slot, Storage, VariableId};

use super::Lowerer;
use crate::asic::hir::Program;
use crate::asic::symbols::Variable;
use crate::front_end::instrumentation::Instrumenter;

/// They come first, so each has the number of its name as its id.
pub(super) fn declare_globals(program: &Program, instrumenter: &mut Instrumenter<'_>) {
    for (name, globals) in program.pools.names.iter().zip(&program.variables) {
        let (is_bound, value) = (Some(Slot::Global(globals.is_bound)), Slot::Global(globals.value));
        instrumenter.declare_global(name, Storage::Number { is_bound, value });
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn declare_parameters(&mut self, names: &[String]) {
        for (name, &register) in names.iter().zip(&self.parameters) {
            let storage = Storage::Number { is_bound: None, value: Slot::Register(register) };
            self.parameter_ids.extend(self.instrumenter.declare_local(name, storage));
        }
    }

    /// Emits the stop point before a write.
    pub(super) fn announce_write(&mut self, variable: Variable) {
        if !self.instrumenter.is_for_debugger() {
            return;
        }
        let id = match variable {
            Variable::Parameter(index) => self.parameter_ids[index],
            Variable::Global(name) => VariableId(name.0 as usize),
        };
        let point = self.instrumenter.stop_point(self.out.origin.span, PointKind::Write(id));
        self.out.emit_optional(point);
    }
}
