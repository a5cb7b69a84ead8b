//! Whole-program facts about the tape, which hold at every point.

use auph_vm::arrows::{CellType, Sentinel};
use auph_vm::bytecode::Op;

use super::effects::is_opaque_on_tape;
use crate::ir::{Function, Program};

pub(super) struct ProgramSummary {
    /// Every type that cells can ever have. It is empty if they are unknown.
    cell_types: Vec<CellType>,
    /// Whether any function but the entry changes the tape's size or cell type.
    pub(super) calls_resize_or_retype: bool,
    /// Whether a move past an end of the tape may be an error, and so must not be shortened.
    pub(super) has_fence: bool,
}

impl ProgramSummary {
    pub(super) fn of(program: &Program) -> Self {
        let mut cell_types = vec![CellType::INITIAL];
        for op in program.functions.iter().flat_map(Function::ops) {
            if let Op::Retype { to } = op
                && !cell_types.contains(&to)
            {
                cell_types.push(to);
            }
        }
        if program.functions.iter().flat_map(Function::ops).any(is_opaque_on_tape) {
            cell_types.clear();
        }
        let mut in_callees = program.functions[1..].iter().flat_map(Function::ops);
        let calls_resize_or_retype = in_callees
            .any(|op| matches!(op, Op::Resize { .. } | Op::Retype { .. }) || is_opaque_on_tape(op));
        let has_fence =
            program.functions.iter().flat_map(Function::ops).any(|op| op == Op::Fence {});
        Self { cell_types, calls_resize_or_retype, has_fence }
    }

    pub(super) fn only_cell_type(&self) -> Option<CellType> {
        (self.cell_types.len() == 1).then_some(CellType::INITIAL)
    }

    /// Whether a cell with these bits equals `sentinel`, or `None` if that depends on the cell type.
    pub(super) fn compare(&self, bits: u64, sentinel: Sentinel) -> Option<bool> {
        let mut outcomes = self.cell_types.iter().map(|kind| kind.value(bits) == sentinel.value());
        let first = outcomes.next()?;
        outcomes.all(|outcome| outcome == first).then_some(first)
    }

    /// Whether every cell type in the program can hold `sentinel`.
    pub(super) fn is_representable(&self, sentinel: Sentinel) -> bool {
        self.compare(sentinel.bits(), sentinel) == Some(true)
    }
}
