//! Addition, subtraction and multiplication by a word, each in one sweep.

use dashu_int::Word;

/// The loops are unrolled this far, so that the carry stays in the processor's flag.
const UNROLL: usize = 8;

/// Combines `long` with `short` padded with zeros, and returns the last carry.
#[inline(always)]
fn combine(
    out: &mut [Word],
    long: &[Word],
    short: &[Word],
    step: impl Fn(Word, Word, bool) -> (Word, bool),
) -> bool {
    let ((out, out_high), (long, long_high)) =
        (out.split_at_mut(short.len()), long.split_at(short.len()));
    let (outs, out_rest) = out.as_chunks_mut::<UNROLL>();
    let ((longs, long_rest), (shorts, short_rest)) =
        (long.as_chunks::<UNROLL>(), short.as_chunks::<UNROLL>());
    let mut carry = false;
    for ((out, x), y) in outs.iter_mut().zip(longs).zip(shorts) {
        for index in 0..UNROLL {
            (out[index], carry) = step(x[index], y[index], carry);
        }
    }
    for ((out, &x), &y) in out_rest.iter_mut().zip(long_rest).zip(short_rest) {
        (*out, carry) = step(x, y, carry);
    }
    out_high.copy_from_slice(long_high);
    for word in out_high {
        if !carry {
            break;
        }
        (*word, carry) = step(*word, 0, true);
    }
    carry
}

/// `out` is as long as `long`. Returns the carry.
pub(in crate::adic) fn add(out: &mut [Word], long: &[Word], short: &[Word]) -> bool {
    combine(out, long, short, Word::carrying_add)
}

/// `out` is as long as `long`. Returns the borrow.
pub(in crate::adic) fn subtract(out: &mut [Word], long: &[Word], short: &[Word]) -> bool {
    combine(out, long, short, Word::borrowing_sub)
}

/// Multiplies first and adds afterwards, because a multiplication overwrites the carry flag.
#[inline(always)]
fn multiply_four(words: &[Word; 4], factor: Word, high: &mut Word) -> [Word; 4] {
    let products = words.map(|word| word.carrying_mul(factor, 0));
    let (mut out, mut carry) = ([0; 4], false);
    for index in 0..4 {
        (out[index], carry) = products[index].0.carrying_add(*high, carry);
        *high = products[index].1;
    }
    *high += Word::from(carry);
    out
}

/// `out` is as long as `words`. Returns the top word of the product.
pub(in crate::adic) fn multiply_by_word(out: &mut [Word], words: &[Word], factor: Word) -> Word {
    let ((outs, out_rest), (fours, rest)) = (out.as_chunks_mut::<4>(), words.as_chunks::<4>());
    let mut high = 0;
    for (out, four) in outs.iter_mut().zip(fours) {
        *out = multiply_four(four, factor, &mut high);
    }
    for (out, word) in out_rest.iter_mut().zip(rest) {
        (*out, high) = word.carrying_mul(factor, high);
    }
    high
}

/// Sets `out` to `from - words * factor`, all of one length. Returns the word that is borrowed.
pub(in crate::adic) fn subtract_multiple(
    out: &mut [Word],
    from: &[Word],
    words: &[Word],
    factor: Word,
) -> Word {
    let (outs, out_rest) = out.as_chunks_mut::<4>();
    let ((froms, from_rest), (fours, rest)) = (from.as_chunks::<4>(), words.as_chunks::<4>());
    let mut high = 0;
    for ((out, from), four) in outs.iter_mut().zip(froms).zip(fours) {
        let (product, mut borrow) = (multiply_four(four, factor, &mut high), false);
        for index in 0..4 {
            (out[index], borrow) = from[index].borrowing_sub(product[index], borrow);
        }
        high += Word::from(borrow);
    }
    for ((out, from), word) in out_rest.iter_mut().zip(from_rest).zip(rest) {
        let (low, next) = word.carrying_mul(factor, high);
        let (difference, borrow) = from.overflowing_sub(low);
        (*out, high) = (difference, next + Word::from(borrow));
    }
    high
}
