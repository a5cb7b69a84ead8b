//! The call stack. It is on the heap, so that recursion is limited only by `--max-memory`.
//!
//! A frame is a function's registers, with one word under them that links it to its caller.

use std::iter;
use std::ops::Range;

use super::program::Offset;
use crate::bytecode::Register;
use crate::host::Halt;

const WORD_BYTES: u64 = size_of::<u64>() as u64;
const FIRST_WORDS: usize = 256;

pub(super) const CLEARED_TOGETHER: usize = 4;

/// How many words a call clears, and so needs room for, if the callee has so many registers.
pub(crate) fn words_cleared(registers: usize) -> usize {
    registers.max(1).next_multiple_of(CLEARED_TOGETHER)
}

/// Where the caller goes on, and how far below its frame is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Link(u64);

impl Link {
    pub(crate) fn new(resume_at: Offset, caller_registers: usize) -> Self {
        Self((caller_registers as u64 + 1) << 32 | resume_at.index() as u64)
    }

    #[inline(always)]
    pub(super) fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline(always)]
    pub(crate) fn to_bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub(super) fn resume_at(self) -> Offset {
        Offset(self.0 as u32)
    }

    #[inline(always)]
    pub(crate) fn frame_words(self) -> usize {
        (self.0 >> 32) as usize
    }
}

#[derive(Default)]
pub(super) struct Stack {
    words: Vec<u64>,
    /// The index of the running function's first register.
    frame: usize,
}

impl Stack {
    /// What the frames count against the memory limit, if the running one has `registers`.
    pub(super) fn bytes_in_use(&self, registers: usize) -> u64 {
        (self.frame + registers) as u64 * WORD_BYTES
    }

    /// Makes more room, but no more than `allowance` bytes in all.
    pub(super) fn grow(&mut self, allowance: u64) -> Result<(), Halt> {
        let length = self.words.len();
        let wanted = (length + length / 2).max(FIRST_WORDS).min(words_in(allowance));
        if wanted <= length {
            return Err(Halt::MemoryLimit);
        }
        self.words.try_reserve_exact(wanted - length).map_err(|_| Halt::OutOfMemory)?;
        self.words.resize(wanted, 0);
        Ok(())
    }

    /// Gives back the room above `allowance` bytes, which must cover the frames in use.
    pub(super) fn confine(&mut self, allowance: u64) {
        self.words.truncate(words_in(allowance));
        self.words.shrink_to_fit();
    }

    /// From the running frame to the end of the room; good until the stack is next borrowed.
    pub(super) fn room(&mut self) -> Range<*mut u64> {
        let Range { start, end } = self.words.as_mut_ptr_range();
        start.wrapping_add(self.frame)..end
    }

    /// Takes note of the frame that the handlers have reached.
    pub(super) fn set_frame(&mut self, frame: *mut u64) {
        self.frame = (frame.addr() - self.words.as_ptr().addr()) / size_of::<u64>();
    }

    pub(super) fn register(&mut self, register: Register) -> &mut u64 {
        &mut self.words[self.frame + register.index()]
    }

    /// Visits each frame, innermost first, with the place where it goes on: `ip`, for the running
    /// one. The words start with the frame's registers.
    pub(super) fn frames(&mut self, ip: Offset, mut visit: impl FnMut(Offset, &mut [u64])) {
        let (mut frame, mut goes_on_at) = (self.frame, ip);
        while frame > 0 {
            visit(goes_on_at, &mut self.words[frame..]);
            let link = Link(self.words[frame - 1]);
            (frame, goes_on_at) = (frame - link.frame_words(), link.resume_at());
        }
    }

    /// The link under each frame, innermost first.
    pub(super) fn links(&self) -> impl Iterator<Item = Link> {
        let mut frame = self.frame;
        iter::from_fn(move || {
            let link = Link(self.words[frame.checked_sub(1)?]);
            frame -= link.frame_words();
            Some(link)
        })
    }
}

fn words_in(bytes: u64) -> usize {
    usize::try_from(bytes / WORD_BYTES).unwrap_or(usize::MAX)
}
