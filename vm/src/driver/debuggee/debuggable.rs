//! A module that is ready to be debugged.

use crate::bytecode::{Module, Register, TallyId, Verified, verify};
use crate::debug::prepare::{Layout, Placement, prepare};
use crate::debug::{DebugInfo, PointKind};
use crate::machine::Location;

/// A module with a fast and a stepping copy of each function, and what describes it.
pub struct Debuggable {
    pub(super) module: Verified,
    pub(super) info: DebugInfo,
    pub(super) layout: Layout,
    pub(super) end: TallyId,
    /// For each function, the registers that hold variables.
    pub(super) variable_registers: Vec<Vec<Register>>,
}

impl Debuggable {
    /// The two must be as the compiler made them together.
    pub fn new(mut module: Module, mut info: DebugInfo) -> Self {
        let layout = prepare(&mut module.code, &info);
        let registers = info.registers_mut(module.code.functions.len()).into_iter();
        let variable_registers =
            registers.map(|of_one| of_one.into_iter().map(|it| *it).collect()).collect();
        let module = verify(module).expect("preparing keeps code valid");
        let end = info.points().find(|(_, point)| point.kind == PointKind::End);
        let (end, _) = end.expect("every program has an end");
        Self { module, info, layout, end, variable_registers }
    }

    pub fn module(&self) -> &Module {
        &self.module
    }

    pub fn info(&self) -> &DebugInfo {
        &self.info
    }

    pub(super) fn has_trees(&self) -> bool {
        let code = &self.module.code;
        let registers = code.functions.iter().flat_map(|function| &function.registers);
        registers.chain(&code.pools.globals).any(|kind| kind.is_tree())
    }

    pub(super) fn placement(&self, point: TallyId) -> Placement {
        self.layout.placements[point.0 as usize].expect("each stop point has its tally")
    }

    pub(super) fn location(&self, point: TallyId) -> Location {
        let function = self.info.point(point).function;
        Location { function, address: self.placement(point).address }
    }

    /// Whether a run at `next` has entered the point's block, and has yet to pass the point.
    pub(super) fn is_ahead(&self, point: TallyId, next: Option<Location>) -> bool {
        let first = self.layout.blocks[self.placement(point).block].first;
        next.is_some_and(|next| (self.location(first)..=self.location(point)).contains(&next))
    }
}
