//! Division of a long number by a word.
//!
//! Schoolbook division waits for each word's remainder before it starts on the next. These
//! kernels keep several independent multiplications in flight instead.

use std::array;

use dashu_int::{DoubleWord, Word};

/// Words folded per iteration.
const STRIDE: usize = 8;
/// The parts that a quotient is split into, to be computed side by side.
const LANES: usize = 4;
/// Below this length, setting up the fold costs more than it saves.
const MIN_FOLDED_WORDS: usize = 24;
/// Likewise for the lanes.
const MIN_LANED_WORDS: usize = 64;

#[inline(always)]
fn shift_in(remainder: Word, word: Word, divisor: Word) -> Word {
    let dividend = DoubleWord::from(remainder) << Word::BITS | DoubleWord::from(word);
    (dividend % DoubleWord::from(divisor)) as Word
}

/// Computes remainders as dot products with the powers of the word base, modulo the divisor.
struct Folder {
    divisor: Word,
    weights: [Word; STRIDE + 3],
}

impl Folder {
    fn new(divisor: Word) -> Self {
        let mut weights = [1; STRIDE + 3];
        for index in 1..weights.len() {
            weights[index] = shift_in(weights[index - 1], 0, divisor);
        }
        Self { divisor, weights }
    }

    /// The weighted words of a stride, but for its first, and of the sum above it.
    #[inline(always)]
    fn products<'a>(
        &'a self,
        stride: &'a [Word; STRIDE],
        above: &'a [Word],
    ) -> impl Iterator<Item = DoubleWord> + 'a {
        let pairs = stride[1..].iter().chain(above).zip(&self.weights[1..]);
        pairs.map(|(&word, &weight)| DoubleWord::from(word) * DoubleWord::from(weight))
    }

    /// The remainder of the number with the words `low`, and `high` above them.
    fn remainder(&self, high: Word, low: &[Word]) -> Word {
        let (rest, strides) = low.as_rchunks::<STRIDE>();
        let sum = if self.divisor <= Word::MAX / (STRIDE as Word + 2) {
            // The dot product fits in two words.
            let sum = strides.iter().rfold(DoubleWord::from(high), |above, stride| {
                let above = [above as Word, (above >> Word::BITS) as Word];
                self.products(stride, &above).sum::<DoubleWord>() + DoubleWord::from(stride[0])
            });
            [sum as Word, (sum >> Word::BITS) as Word, 0]
        } else {
            strides.iter().rfold([high, 0, 0], |above, stride| {
                let (mut low, mut high) = (DoubleWord::from(stride[0]), 0);
                for product in self.products(stride, &above) {
                    low += DoubleWord::from(product as Word);
                    high += product >> Word::BITS;
                }
                high += low >> Word::BITS;
                [low as Word, high as Word, (high >> Word::BITS) as Word]
            })
        };
        rest.iter().chain(&sum).rfold(0, |high, &word| shift_in(high, word, self.divisor))
    }
}

/// The divisor must not be zero.
pub(in crate::adic) fn remainder_by_word(words: &[Word], divisor: Word) -> Word {
    if divisor.is_power_of_two() {
        words.first().map_or(0, |low| low & (divisor - 1))
    } else if divisor == 5 {
        // The word base is 1 modulo 5.
        let sum: DoubleWord = words.iter().copied().map(DoubleWord::from).sum();
        (sum as Word % 5 + (sum >> Word::BITS) as Word) % 5
    } else if words.len() < MIN_FOLDED_WORDS {
        words.iter().rfold(0, |high, &word| shift_in(high, word, divisor))
    } else {
        Folder::new(divisor).remainder(0, words)
    }
}

/// Writes the quotient to `out`, which is as long as `words`, and returns the remainder.
///
/// This is exact division from the low end (Jebelean's). The borrow into any word is the remainder
/// of the number from that word up, so with those remainders the lanes are independent.
pub(in crate::adic) fn divide_by_odd_word(out: &mut [Word], words: &[Word], divisor: Word) -> Word {
    // Newton's iteration doubles the three bits in which an odd number is its own inverse.
    let inverse = (0..5).fold(divisor, |inverse, _| {
        inverse.wrapping_mul(Word::wrapping_sub(2, divisor.wrapping_mul(inverse)))
    });
    let step = |word: Word, borrow: &mut Word| {
        let (low, is_borrowed) = word.overflowing_sub(*borrow);
        let quotient = low.wrapping_mul(inverse);
        *borrow = quotient.carrying_mul(divisor, 0).1 + Word::from(is_borrowed);
        quotient
    };

    if words.len() < MIN_LANED_WORDS {
        let remainder = remainder_by_word(words, divisor);
        let mut borrow = remainder;
        out.iter_mut().zip(words).for_each(|(out, &word)| *out = step(word, &mut borrow));
        return remainder;
    }
    let (folder, length) = (Folder::new(divisor), words.len() / LANES);
    let lanes: [&[Word]; LANES] = array::from_fn(|lane| &words[lane * length..][..length]);
    let (top, mut borrows) = (&words[LANES * length..], [0; LANES]);
    let mut remainder = top.iter().rfold(0, |high, &word| shift_in(high, word, divisor));
    for lane in (0..LANES).rev() {
        remainder = folder.remainder(remainder, lanes[lane]);
        borrows[lane] = remainder;
    }

    let mut rest = out;
    let outs: [&mut [Word]; LANES] =
        array::from_fn(|_| rest.split_off_mut(..length).expect("the lanes fit"));
    for index in 0..length {
        for lane in 0..LANES {
            outs[lane][index] = step(lanes[lane][index], &mut borrows[lane]);
        }
    }
    for (out, &word) in rest.iter_mut().zip(top) {
        *out = step(word, &mut borrows[LANES - 1]);
    }
    remainder
}
