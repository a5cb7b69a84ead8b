//! Sizes and bit ranges of big integers, and their sums.

use std::mem;
use std::ops::Range;

use dashu_int::{IBig, Sign, UBig, Word};

use crate::adic::context::{Context, MALLOC_OVERHEAD};
use crate::adic::error::CalcResult;
use crate::adic::limbs::{self, WORD_BITS};

/// The linear kernels write to a scratch buffer that is then copied. Below this range dashu is
/// as fast, and above it the copy no longer comes from the cache.
pub(super) const KERNEL_WORDS: Range<usize> = 24..1 << 16;

/// The magnitude.
#[inline]
pub(super) fn words(number: &IBig) -> &[Word] {
    number.as_sign_words().1
}

/// The heap bytes that a number owns. Up to two words are stored inline.
#[inline]
pub(in crate::adic) fn bytes_of(number: &IBig) -> usize {
    match words(number) {
        words @ [_, _, _, ..] => size_of_val(words) + MALLOC_OVERHEAD,
        _ => 0,
    }
}

/// The bit length of the magnitude.
#[inline]
pub(in crate::adic) fn bits(number: &IBig) -> usize {
    limbs::bit_length(words(number))
}

/// `count` bits of the magnitude, from bit `start` up. It reads only those bits.
pub(in crate::adic) fn bit_range(number: &IBig, start: usize, count: usize) -> IBig {
    let (words, end) = (words(number), start.saturating_add(count));
    let range = start / WORD_BITS..end.div_ceil(WORD_BITS).min(words.len());
    let mut part = UBig::from_words(words.get(range).unwrap_or_default());
    part >>= start % WORD_BITS;
    part.clear_high_bits(count);
    part.into()
}

/// The magnitude shifted right.
pub(in crate::adic) fn high_bits(number: &IBig, start: usize) -> IBig {
    bit_range(number, start, bits(number))
}

/// The logarithm of the magnitude, or a little less.
pub(in crate::adic) fn log2(number: &IBig) -> f64 {
    let dropped = bits(number).saturating_sub(52);
    high_bits(number, dropped).to_f64().value().log2() + dropped as f64
}

/// The magnitude modulo a nonzero divisor.
#[inline]
pub(in crate::adic) fn short_remainder(number: &IBig, divisor: u64) -> u64 {
    #[allow(clippy::useless_conversion, reason = "a word has 32 bits on some targets")]
    match Word::try_from(divisor) {
        Ok(divisor) => limbs::remainder_by_word(words(number), divisor).into(),
        Err(_) => (number % i128::from(divisor)).unsigned_abs() as u64,
    }
}

impl Context<'_> {
    /// Checks the limits for one sweep that makes a number of this many words.
    #[inline]
    pub(super) fn charge_sweep(&mut self, length: usize) -> CalcResult<()> {
        self.check_memory((length * size_of::<Word>()) as u64)?;
        self.charge(length)
    }

    /// The number whose `length` words `fill` writes.
    #[inline]
    pub(super) fn build(
        &mut self,
        sign: Sign,
        length: usize,
        fill: impl FnOnce(&mut [Word]),
    ) -> IBig {
        let scratch = &mut self.caches.scratch;
        if scratch.len() < length {
            scratch.resize(length, 0);
        }
        fill(&mut scratch[..length]);
        IBig::from_sign_words(sign, &scratch[..length])
    }

    pub(in crate::adic) fn copy(&mut self, number: &IBig) -> CalcResult<IBig> {
        self.charge_sweep(words(number).len()).map(|()| number.clone())
    }

    #[inline]
    pub(in crate::adic) fn add(&mut self, left: &IBig, right: &IBig) -> CalcResult<IBig> {
        self.add_signed(left, Sign::Positive, right)
    }

    #[inline]
    pub(in crate::adic) fn subtract(&mut self, left: &IBig, right: &IBig) -> CalcResult<IBig> {
        self.add_signed(left, Sign::Negative, right)
    }

    /// `left + sign * right`
    pub(in crate::adic) fn add_signed(
        &mut self,
        left: &IBig,
        sign: Sign,
        right: &IBig,
    ) -> CalcResult<IBig> {
        let (mut large, mut small) = (left.as_sign_words(), (sign * right.sign(), words(right)));
        let length = large.1.len().max(small.1.len());
        self.charge_sweep(length)?;
        if !KERNEL_WORDS.contains(&large.1.len().min(small.1.len())) || length > KERNEL_WORDS.end {
            return Ok(if sign == Sign::Positive { left + right } else { left - right });
        }
        if limbs::compare(large.1, small.1).is_lt() {
            mem::swap(&mut large, &mut small);
        }
        Ok(self.build(large.0, length + 1, |out| {
            let kernel = if large.0 == small.0 { limbs::add } else { limbs::subtract };
            out[length] = kernel(&mut out[..length], large.1, small.1).into();
        }))
    }
}
