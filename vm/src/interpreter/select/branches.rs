//! Emits conditional branches.

use super::classes::UnfusedCondition;
use crate::arrows::CellType;
use crate::bytecode::Address;
use crate::interpreter::cell_access::{AnyCells, CellAccess, with_cell_access};
use crate::interpreter::dispatch::MicroOp;
use crate::interpreter::edge::Edge;
use crate::interpreter::emitter::Emitter;
use crate::interpreter::micro_ops::control::{Branch, CellIsExactly, Condition};
use crate::interpreter::micro_ops::launches::Launch;

/// Emits a handler that runs `before`, and then takes the edge if the condition is `when`.
pub(super) fn branch<C: CellAccess>(
    before: impl MicroOp<C>,
    condition: impl Condition<C>,
    when: bool,
    edge: Edge,
    out: &mut Emitter<'_>,
) {
    match when {
        true => out.push((before, Branch::<_, true>(condition, edge))),
        false => out.push((before, Branch::<_, false>(condition, edge))),
    }
}

pub(super) fn emit_unfused(
    condition: UnfusedCondition,
    when: bool,
    target: Address,
    cell_type: Option<CellType>,
    out: &mut Emitter<'_>,
) {
    let edge = out.edge(target);
    match condition {
        UnfusedCondition::CellIs(cell, sentinel) => with_cell_access!(C for cell_type => {
            branch::<C>((), CellIsExactly { cell, sentinel }, when, edge, out)
        }),
        UnfusedCondition::Within(reach) => {
            branch::<AnyCells>((), out.bounds(reach.into()), when, edge, out)
        }
        UnfusedCondition::IsLess(condition) => branch::<AnyCells>((), condition, when, edge, out),
        UnfusedCondition::Launch(side) => branch::<AnyCells>((), Launch(side), when, edge, out),
    }
}
