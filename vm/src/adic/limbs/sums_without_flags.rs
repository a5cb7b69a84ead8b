//! The same kernels as `sums`, for WebAssembly. It has no carry flag, but its words have 32 bits
//! and its registers 64, so the carry stays in the top half of a register.

use dashu_int::{DoubleWord, Word};

const _: () = assert!(Word::BITS == 32);

/// Adds `short` times `sign` to `long`, and returns whether a carry or a borrow is left.
#[inline(always)]
fn combine(out: &mut [Word], long: &[Word], short: &[Word], sign: i64) -> bool {
    let ((out, out_high), (long, long_high)) =
        (out.split_at_mut(short.len()), long.split_at(short.len()));
    let mut carry = 0;
    for ((out, &x), &y) in out.iter_mut().zip(long).zip(short) {
        let sum = i64::from(x) + sign * i64::from(y) + carry;
        (*out, carry) = (sum as Word, sum >> Word::BITS);
    }
    for (out, &x) in out_high.iter_mut().zip(long_high) {
        let sum = i64::from(x) + carry;
        (*out, carry) = (sum as Word, sum >> Word::BITS);
    }
    carry != 0
}

pub(in crate::adic) fn add(out: &mut [Word], long: &[Word], short: &[Word]) -> bool {
    combine(out, long, short, 1)
}

pub(in crate::adic) fn subtract(out: &mut [Word], long: &[Word], short: &[Word]) -> bool {
    combine(out, long, short, -1)
}

pub(in crate::adic) fn multiply_by_word(out: &mut [Word], words: &[Word], factor: Word) -> Word {
    let mut carry = 0;
    for (out, &word) in out.iter_mut().zip(words) {
        let product = DoubleWord::from(word) * DoubleWord::from(factor) + carry;
        (*out, carry) = (product as Word, product >> Word::BITS);
    }
    carry as Word
}

pub(in crate::adic) fn subtract_multiple(
    out: &mut [Word],
    from: &[Word],
    words: &[Word],
    factor: Word,
) -> Word {
    let mut carry = 0;
    // The complement of a difference is a sum: !(x - p) = !x + p.
    for ((out, &from), &word) in out.iter_mut().zip(from).zip(words) {
        let sum =
            DoubleWord::from(word) * DoubleWord::from(factor) + DoubleWord::from(!from) + carry;
        (*out, carry) = (!(sum as Word), sum >> Word::BITS);
    }
    carry as Word
}
