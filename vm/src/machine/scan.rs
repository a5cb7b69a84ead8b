//! What the engines agree on about scans, and the tape margins that follow from it.

#[cfg(jit)]
use super::location::CodeOffset;
use crate::bytecode::{Cell, Code, Instruction, Op};

/// How many cells a scan tests one by one before it checks the tape's bounds again.
pub(crate) const PROBED_CELLS: i32 = 4;

/// What each margin has beyond the code's cell offsets, for vector loads.
pub(crate) const SPARE_BYTES: usize = 256;

/// Which cells of a window a vector search visits.
#[derive(Clone, Copy, Default)]
#[cfg_attr(not(vector_search), expect(dead_code))]
pub(crate) struct Lanes {
    /// A bit for each byte of the window, set where a visited cell starts.
    pub(crate) visited: u64,
    /// In bytes, from one window to the next.
    pub(crate) advance: usize,
}

/// The interpreter runs a scan as two handlers: a probe, and then a search loop of this length.
#[cfg(jit)]
pub(crate) const SEARCH_HANDLER_WORDS: usize = 10;

/// Where machine code resumes a scan that it cannot finish, given the group after the scan's.
#[cfg(jit)]
pub(crate) fn search_handler(next_group: CodeOffset) -> CodeOffset {
    CodeOffset(next_group.0 - SEARCH_HANDLER_WORDS as u32)
}

/// How many bytes the tape needs at each end, so that no address formed from the pointer lies
/// outside it. It assumes the widest cells, so it does not depend on type inference.
pub(super) fn tape_margin(code: &Code) -> usize {
    let mut farthest = 0;
    let mut note = |distance: usize| farthest = distance.max(farthest);
    for instruction in code.functions.iter().flat_map(|function| &function.instructions) {
        let note_cell = |cell: Cell, _| note(cell.0.unsigned_abs().into());
        match *instruction {
            Instruction::Op(Op::Move { by }) => {
                note(i16::try_from(by).map_or(0, i16::unsigned_abs).into())
            }
            Instruction::Op(Op::Scan { stride, .. }) => {
                // Machine code probes first, and checks the bounds afterwards.
                note(usize::from(stride.get().unsigned_abs()) * PROBED_CELLS as usize)
            }
            other => other.cells(note_cell),
        }
    }
    farthest * size_of::<u64>() + SPARE_BYTES
}

#[cfg(test)]
mod tests {
    use crate::bytecode::{EffectClass, Op};

    /// Memory safety rests on these analyses, and each matches only the instructions that it knows:
    /// `tape_margin` here, `interpreter/cell_types.rs`, `tape_op` in `jit/coverage.rs`, and
    /// `directions` in `jit/tape/flow.rs`. Review them, and then extend the list.
    #[test]
    fn the_tape_analyses_know_every_instruction_that_changes_the_tape() {
        let rows = Op::TABLE.iter().filter(|row| row.effects == EffectClass::Tape);
        let mnemonics: Vec<_> = rows.map(|row| row.mnemonic).collect();
        assert_eq!(mnemonics, ["add_located", "move", "scan", "resize", "retype", "fence"]);
    }
}
