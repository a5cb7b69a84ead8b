//! The call stack. It is on the heap, so that recursion is limited only by `--max-memory`.
//!
//! A frame is a function's registers, with a [`FrameLink`] in the word under them.

use std::iter;
use std::ops::Range;

use super::location::CodeOffset;
use crate::allocation::{AllocError, fallible};
use crate::bytecode::Register;

const WORD_BYTES: u64 = size_of::<u64>() as u64;
const INITIAL_WORDS: usize = 256;

/// A call zeroes the callee's registers in chunks of this many.
pub(crate) const CLEAR_CHUNK: usize = 4;

/// How many words a call zeroes, and so needs room for, if the callee has so many registers.
pub(crate) fn words_cleared(registers: usize) -> usize {
    registers.max(1).next_multiple_of(CLEAR_CHUNK)
}

/// The return address, and the distance down to the caller's frame.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct FrameLink(u64);

impl FrameLink {
    pub(crate) fn new(return_address: CodeOffset, caller_registers: usize) -> Self {
        Self((caller_registers as u64 + 1) << 32 | return_address.index() as u64)
    }

    #[inline(always)]
    pub(crate) fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    #[inline(always)]
    pub(crate) fn to_bits(self) -> u64 {
        self.0
    }

    #[inline(always)]
    pub(crate) fn return_address(self) -> CodeOffset {
        CodeOffset(self.0 as u32)
    }

    #[inline(always)]
    pub(crate) fn frame_words(self) -> usize {
        (self.0 >> 32) as usize
    }
}

#[derive(Default)]
pub(crate) struct Stack {
    words: Vec<u64>,
    /// The index of the running function's first register.
    frame: usize,
}

/// A copy of the frames.
pub(crate) struct StackImage {
    words: Box<[u64]>,
    frame: usize,
}

impl StackImage {
    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&*self.words)
    }
}

impl Stack {
    /// The running frame has so many `registers`.
    pub(crate) fn image(&self, registers: usize) -> StackImage {
        StackImage { words: self.words[..self.frame + registers].into(), frame: self.frame }
    }

    /// It changes nothing if it fails.
    pub(crate) fn restore(&mut self, image: &StackImage) -> Result<(), AllocError> {
        let length = self.words.len().max(image.words.len());
        fallible(|| self.words.try_reserve_exact(length - self.words.len()))?;
        self.words.resize(length, 0);
        self.words[..image.words.len()].copy_from_slice(&image.words);
        self.frame = image.frame;
        Ok(())
    }

    /// The index of the running function's first register.
    pub(crate) fn running_frame(&self) -> usize {
        self.frame
    }

    /// What the frames count against the memory limit, if the running one has `registers`.
    pub(crate) fn bytes_in_use(&self, registers: usize) -> u64 {
        (self.frame + registers) as u64 * WORD_BYTES
    }

    #[cfg(jit)]
    pub(crate) fn capacity_bytes(&self) -> u64 {
        self.words.len() as u64 * WORD_BYTES
    }

    /// Grows by half, but to no more than `allowance` bytes.
    pub(crate) fn grow(&mut self, allowance: u64) -> Result<(), AllocError> {
        let length = self.words.len();
        let wanted = (length + length / 2).max(INITIAL_WORDS).min(words_in(allowance));
        if wanted <= length {
            return Err(AllocError::Limit);
        }
        fallible(|| self.words.try_reserve_exact(wanted - length))?;
        self.words.resize(wanted, 0);
        Ok(())
    }

    /// Frees the room above `allowance` bytes, which must cover the frames in use.
    pub(crate) fn shrink_to(&mut self, allowance: u64) {
        self.words.truncate(words_in(allowance));
        self.words.shrink_to_fit();
    }

    /// From the running frame to the end of the stack; valid until the stack is next used.
    pub(super) fn frame_to_end(&mut self) -> Range<*mut u64> {
        let Range { start, end } = self.words.as_mut_ptr_range();
        start.wrapping_add(self.frame)..end
    }

    pub(super) fn set_frame(&mut self, frame: *mut u64) {
        self.frame = (frame.addr() - self.words.as_ptr().addr()) / size_of::<u64>();
    }

    /// A register of the running function.
    pub(crate) fn register(&mut self, register: Register) -> &mut u64 {
        &mut self.words[self.frame + register.index()]
    }

    /// Visits each frame, innermost first, with the offset at which it resumes: `pc`, for the
    /// running one. The words start with the frame's registers.
    pub(crate) fn frames(&mut self, pc: CodeOffset, mut visit: impl FnMut(CodeOffset, &mut [u64])) {
        let (mut frame, mut resumes_at) = (self.frame, pc);
        while frame > 0 {
            visit(resumes_at, &mut self.words[frame..]);
            let link = FrameLink(self.words[frame - 1]);
            (frame, resumes_at) = (frame - link.frame_words(), link.return_address());
        }
    }

    /// The return address of each frame, innermost first.
    pub(crate) fn return_addresses(&self) -> impl Iterator<Item = CodeOffset> {
        self.links().map(|(_, link)| link.return_address())
    }

    /// The index of each frame, innermost first, and the words that start with its registers.
    pub(crate) fn frame_words(&self) -> impl Iterator<Item = (usize, &[u64])> {
        self.links().map(|(frame, _)| (frame, &self.words[frame..]))
    }

    fn links(&self) -> impl Iterator<Item = (usize, FrameLink)> {
        let mut frame = self.frame;
        iter::from_fn(move || {
            let link = FrameLink(self.words[frame.checked_sub(1)?]);
            frame -= link.frame_words();
            Some((frame + link.frame_words(), link))
        })
    }
}

fn words_in(bytes: u64) -> usize {
    usize::try_from(bytes / WORD_BYTES).unwrap_or(usize::MAX)
}
