//! Lengths, comparison and shifts.

use std::cmp::Ordering;

use dashu_int::{DoubleWord, Word};

pub(in crate::adic) const WORD_BITS: usize = Word::BITS as usize;

/// The top word must not be zero.
#[inline]
pub(in crate::adic) fn bit_length(words: &[Word]) -> usize {
    words.last().map_or(0, |top| 8 * size_of_val(words) - top.leading_zeros() as usize)
}

/// The top words must not be zero.
#[inline]
pub(in crate::adic) fn compare(left: &[Word], right: &[Word]) -> Ordering {
    left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()))
}

/// The number shifted right, which must fit.
#[inline]
pub(in crate::adic) fn top_bits(words: &[Word], shift: usize) -> DoubleWord {
    let word = |index| words.get(shift / WORD_BITS + index).map_or(0, |&it| DoubleWord::from(it));
    let offset = shift % WORD_BITS;
    (word(2) << WORD_BITS | word(1)) << (WORD_BITS - offset) | word(0) >> offset
}

/// In place, by at least one bit and less than a word. The number must not be empty.
pub(in crate::adic) fn shift_right(words: &mut [Word], shift: u32) {
    for index in 1..words.len() {
        words[index - 1] = words[index - 1] >> shift | words[index] << (Word::BITS - shift);
    }
    words[words.len() - 1] >>= shift;
}
