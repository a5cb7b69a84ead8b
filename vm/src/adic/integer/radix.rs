//! Conversion between integers and digits, by divide and conquer.
//!
//! Digits are handled in *chunks*: as many as fit in 64 bits, lowest chunk first.

use dashu_int::IBig;
use dashu_int::ops::DivRemAssign;

use super::basic::{bit_range, bits, high_bits};
use super::division::magnitude;
use super::modular::{BITS_PER_DIGIT, max_digits};
use crate::adic::context::Context;
use crate::adic::error::CalcResult;
use crate::adic::word::{WORD_DIGITS, write_padded};

/// Up to this many chunks are converted one at a time.
const MAX_LEAF_CHUNKS: usize = 8;
/// Writing a number takes this many times its size, for its chunks and parts, and the powers that
/// split it with their reciprocals.
const CONVERSION_SCRATCH: usize = 6;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::adic) enum Radix {
    Five = 5,
    Ten = 10,
}

impl Radix {
    const fn chunk_digits(self) -> usize {
        match self {
            Self::Five => WORD_DIGITS,
            Self::Ten => 19,
        }
    }

    fn chunk_base(self) -> u64 {
        (self as u64).pow(self.chunk_digits() as u32)
    }

    /// Ten to a power is five to that power, shifted by this many bits.
    fn twos(self, digits: usize) -> usize {
        if self == Self::Ten { digits } else { 0 }
    }

    fn write_chunk(self, mut chunk: u64, text: &mut [u8]) {
        if self == Self::Five {
            return write_padded(chunk, text);
        }
        for byte in text.iter_mut().rev() {
            (*byte, chunk) = (b'0' + (chunk % 10) as u8, chunk / 10);
        }
    }
}

/// The length of the low part at the first split. It halves evenly down to a leaf, so that each
/// level of the recursion uses one power, the square of the next.
fn first_split(chunks: usize) -> usize {
    let levels = chunks.div_ceil(MAX_LEAF_CHUNKS).next_power_of_two();
    chunks.div_ceil(levels) * levels / 2
}

impl Context<'_> {
    /// The `count` chunks of a non-negative number that has no more.
    pub(in crate::adic) fn chunks_of(
        &mut self,
        number: &IBig,
        radix: Radix,
        count: usize,
    ) -> CalcResult<Vec<u64>> {
        self.check_memory((count * size_of::<u64>()) as u64)?;
        self.plan_for(bits(number), 1)?;
        let mut chunks = vec![0; count];
        self.split_chunks(number.clone(), radix, &mut chunks, first_split(count))?;
        Ok(chunks)
    }

    fn split_chunks(
        &mut self,
        mut number: IBig,
        radix: Radix,
        chunks: &mut [u64],
        split: usize,
    ) -> CalcResult<()> {
        if chunks.len() <= MAX_LEAF_CHUNKS || number.is_zero() {
            let (_, mut number) = number.into_parts();
            chunks.iter_mut().for_each(|chunk| *chunk = number.div_rem_assign(radix.chunk_base()));
            return self.charge(MAX_LEAF_CHUNKS * chunks.len());
        }
        let (low_chunks, high_chunks) = chunks.split_at_mut(split.min(chunks.len()));
        if !high_chunks.is_empty() {
            let digits = split * radix.chunk_digits();
            let (high, low) = match radix.twos(digits) {
                0 => self.split_digits(&number, digits)?,
                twos => {
                    let (high, rest) = self.split_digits(&high_bits(&number, twos), digits)?;
                    (high, (rest << twos) + bit_range(&number, 0, twos))
                }
            };
            number = low;
            self.split_chunks(high, radix, high_chunks, split / 2)?;
        }
        self.split_chunks(number, radix, low_chunks, split / 2)
    }

    pub(in crate::adic) fn of_chunks(&mut self, chunks: &[u64], radix: Radix) -> CalcResult<IBig> {
        self.plan_for(64 * chunks.len(), 1)?;
        self.join_chunks(chunks, radix, first_split(chunks.len()))
    }

    fn join_chunks(&mut self, chunks: &[u64], radix: Radix, split: usize) -> CalcResult<IBig> {
        if chunks.len() <= MAX_LEAF_CHUNKS {
            let base = radix.chunk_base();
            return Ok(chunks.iter().rfold(IBig::ZERO, |high, &chunk| high * base + chunk));
        }
        let (low, high) = chunks.split_at(split.min(chunks.len()));
        let low = self.join_chunks(low, radix, split / 2)?;
        let (high, digits) =
            (self.join_chunks(high, radix, split / 2)?, split * radix.chunk_digits());
        let high = self.append_zeros(&high, digits)?;
        Ok(if radix == Radix::Ten { high << digits } else { high } + low)
    }

    /// Appends exactly `count` ASCII digits of a non-negative number that has no more.
    pub(in crate::adic) fn write_padded(
        &mut self,
        number: &IBig,
        radix: Radix,
        count: usize,
        text: &mut Vec<u8>,
    ) -> CalcResult<()> {
        self.check_memory(count.saturating_add(CONVERSION_SCRATCH * bits(number) / 8) as u64)?;
        self.charge(count)?;
        let chunks = self.chunks_of(number, radix, count.div_ceil(radix.chunk_digits()))?;
        let start = text.len();
        text.resize(start + count, 0);
        for (text, chunk) in text[start..].rchunks_mut(radix.chunk_digits()).zip(chunks) {
            radix.write_chunk(chunk, text);
        }
        Ok(())
    }

    /// Appends the digits of the magnitude, with no leading zeros: none at all for zero.
    pub(in crate::adic) fn write_magnitude(
        &mut self,
        number: &IBig,
        radix: Radix,
        text: &mut Vec<u8>,
    ) -> CalcResult<()> {
        let count = match radix {
            Radix::Five => max_digits(number),
            Radix::Ten => (bits(number) as f64 / (BITS_PER_DIGIT + 1.0)) as usize + 2,
        };
        let start = text.len();
        self.write_padded(&magnitude(number), radix, count, text)?;
        let zeros = text[start..].iter().take_while(|&&byte| byte == b'0').count();
        text.drain(start..start + zeros);
        Ok(())
    }

    /// `None` unless the text is one or more ASCII digits.
    pub(in crate::adic) fn parse_digits(
        &mut self,
        text: &[u8],
        radix: Radix,
    ) -> CalcResult<Option<IBig>> {
        self.charge(text.len())?;
        let highest = text.iter().map(|byte| byte.wrapping_sub(b'0')).max();
        if highest.is_none_or(|digit| digit >= radix as u8) {
            return Ok(None);
        }
        let push = |high: u64, byte: &u8| high * radix as u64 + u64::from(byte - b'0');
        let chunks: Vec<_> =
            text.rchunks(radix.chunk_digits()).map(|it| it.iter().fold(0, push)).collect();
        self.of_chunks(&chunks, radix).map(Some)
    }

    /// The `count` base-5 digits of a non-negative number that has no more, lowest first.
    pub(in crate::adic) fn digits(&mut self, number: &IBig, count: usize) -> CalcResult<Vec<u8>> {
        let mut digits = Vec::new();
        self.write_padded(number, Radix::Five, count, &mut digits)?;
        digits.reverse();
        digits.iter_mut().for_each(|digit| *digit -= b'0');
        Ok(digits)
    }

    /// The number with these base-5 digits, lowest first.
    pub(in crate::adic) fn integer_of(&mut self, digits: &[u8]) -> CalcResult<IBig> {
        let chunk = |digits: &[u8]| digits.iter().rfold(0, |high, &it| 5 * high + u64::from(it));
        if digits.len() <= WORD_DIGITS {
            return Ok(chunk(digits).into());
        }
        self.charge(digits.len())?;
        self.of_chunks(&digits.chunks(WORD_DIGITS).map(chunk).collect::<Vec<_>>(), Radix::Five)
    }
}
