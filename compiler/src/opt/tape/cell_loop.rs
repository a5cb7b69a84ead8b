//! Finds the loops that the loop passes work on.

use auph_vm::arrows::Sentinel;
use auph_vm::bytecode::{Cell, Test};

use crate::ir::{BlockId, Function, Terminator};

/// A loop whose header does nothing but compare the current cell with `sentinel`.
#[derive(Clone, Copy)]
pub(super) struct CellLoop {
    pub(super) header: BlockId,
    pub(super) body: BlockId,
    pub(super) exit: BlockId,
    pub(super) sentinel: Sentinel,
}

impl CellLoop {
    /// A function's loops, innermost first. The blocks must be in reverse postorder.
    pub(super) fn all(function: &Function) -> Vec<Self> {
        let mut is_header = vec![false; function.blocks.len()];
        let mut loops = Vec::new();
        for header in function.block_ids().rev() {
            for next in function[header].terminator.successors().filter(|&next| next <= header) {
                is_header[next.index()] = true;
            }
            if is_header[header.index()]
                && let Some(Terminator::Branch { test, yes, no }) =
                    function[header].terminator_if_empty()
                && let Test::CellIs { cell: Cell::CURRENT, sentinel } = test
            {
                loops.push(Self { header, body: no, exit: yes, sentinel });
            }
        }
        loops
    }

    /// The loop's exit test, with `body` as its other target.
    pub(super) fn exit_test(self, body: BlockId) -> Terminator {
        let test = Test::CellIs { cell: Cell::CURRENT, sentinel: self.sentinel };
        Terminator::Branch { test, yes: self.exit, no: body }
    }
}
