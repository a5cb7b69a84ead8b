//! In a debugged run: how far it has come, and which blocks of fast code it must not just run.

use crate::bytecode::TallyId;

/// A block of [fast code](crate::debug::prepare).
#[derive(Clone, Copy)]
pub(crate) struct BlockCounter {
    /// How often it has been entered.
    pub(crate) visits: u64,
    /// It must be stepped through once it has been entered this often.
    pub(crate) step_from: u64,
    pub(crate) sites: u32,
    /// In cells from the pointer.
    pub(crate) reach: u32,
}

/// Addresses that are set before each run of the interpreter, since the stack and the tape move.
#[derive(Clone, Copy)]
pub(crate) struct Zone {
    /// Blocks are stepped through in the frames below this address,
    pub(crate) frames_below: usize,
    /// and if they can reach a cell from the first of these addresses to the second.
    pub(crate) cells: Option<(usize, usize)>,
}

#[derive(Default)]
pub(crate) struct Stops {
    pub(crate) blocks: Box<[BlockCounter]>,
    /// How many sites have begun.
    pub(crate) time: u64,
    /// Fast code takes the time no further than this.
    pub(crate) time_limit: u64,
    pub(crate) zone: Option<Zone>,
    /// The tally that caused the latest [`Exit::StopPoint`](super::Exit::StopPoint).
    pub(crate) reached: Option<TallyId>,
}

impl Zone {
    /// Whether the block may change one of the cells, if it starts with the pointer at `cell`.
    #[inline(always)]
    pub(crate) fn is_in_reach(&self, block: &BlockCounter, cell: usize, width: usize) -> bool {
        let reach = (block.reach as usize).saturating_mul(width);
        self.cells.is_some_and(|(first, last)| {
            cell.saturating_add(reach) >= first && cell.saturating_sub(reach) <= last
        })
    }
}

impl Stops {
    /// Counts a block, unless it must be stepped through. The tallies of the stepping copy have no
    /// block, so they never pass.
    #[inline(always)]
    pub(crate) fn try_pass(
        &mut self,
        tally: TallyId,
        frame: usize,
        cell: usize,
        width: impl FnOnce() -> usize,
    ) -> bool {
        if let Some(block) = self.blocks.get_mut(tally.0 as usize)
            && let time = self.time + u64::from(block.sites)
            && time <= self.time_limit
            && block.visits < block.step_from
            && self.zone.as_ref().is_none_or(|zone| {
                frame >= zone.frames_below && !zone.is_in_reach(block, cell, width())
            })
        {
            (self.time, block.visits) = (time, block.visits + 1);
            return true;
        }
        self.reached = Some(tally);
        false
    }
}
