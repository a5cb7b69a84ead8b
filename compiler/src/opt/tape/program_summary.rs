//! What holds throughout a program.

use auph_vm::arrows::{CellType, Sentinel};
use auph_vm::bytecode::Op;

use crate::ir::{Function, Program};

pub(super) struct ProgramSummary {
    /// Every type that cells can ever have.
    cell_types: Vec<CellType>,
    /// Whether a call can change the size or the type of memory.
    pub(super) calls_reshape: bool,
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
        let mut in_callees = program.functions[1..].iter().flat_map(Function::ops);
        let calls_reshape =
            in_callees.any(|op| matches!(op, Op::Resize { .. } | Op::Retype { .. }));
        Self { cell_types, calls_reshape }
    }

    pub(super) fn only_cell_type(&self) -> Option<CellType> {
        (self.cell_types.len() == 1).then_some(CellType::INITIAL)
    }

    /// Whether a cell with these bits has the value `stop`, if the answer is the same in any type.
    pub(super) fn compare(&self, bits: u64, stop: Sentinel) -> Option<bool> {
        let mut answers = self.cell_types.iter().map(|kind| kind.value(bits) == stop.value());
        let first = answers.next()?;
        answers.all(|answer| answer == first).then_some(first)
    }

    pub(super) fn always_holds(&self, stop: Sentinel) -> bool {
        self.compare(stop.bits(), stop) == Some(true)
    }
}
