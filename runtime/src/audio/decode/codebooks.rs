//! Checks the size of the codebooks in a Vorbis setup header before the decoder allocates them. A
//! few bytes of header can ask for terabytes.

/// For all codebooks together. The reference encoder's hold a few hundred thousand values.
const MAX_VALUES: u64 = 1 << 22;
/// The packet's type, and the word `vorbis`.
const PREFIX_BITS: usize = 7 * 8;

pub(super) fn within_limits(setup: &[u8]) -> bool {
    let mut bits = BitReader { bytes: setup, position: PREFIX_BITS };
    let books = bits.take(8).map_or(1, |count| count + 1);
    (0..books).try_fold(MAX_VALUES, |left, _| skip_book(&mut bits, left)).is_some()
}

/// Skips one codebook, and returns `allowed` less its size. `None` if it is too large or malformed.
fn skip_book(bits: &mut BitReader<'_>, allowed: u64) -> Option<u64> {
    let (_sync, dimensions, entries) = (bits.take(24)?, bits.take(16)?, bits.take(24)?);
    let left = allowed.checked_sub(entries * dimensions).filter(|_| dimensions > 0)?;
    skip_lengths(bits, entries)?;
    let multiplicands = match bits.take(4)? {
        0 => return Some(left),
        1 => (1..=entries)
            .take_while(|side| side.saturating_pow(dimensions as u32) <= entries)
            .count() as u64,
        _ => entries * dimensions,
    };
    let (_minimum, _delta, width, _is_sequence) =
        (bits.take(32)?, bits.take(32)?, bits.take(4)? + 1, bits.take(1)?);
    bits.position += (multiplicands * width) as usize;
    Some(left)
}

fn skip_lengths(bits: &mut BitReader<'_>, entries: u64) -> Option<()> {
    const MAX_CODE_BITS: u64 = 32;
    if bits.take(1)? == 1 {
        // Ordered form: a count of entries for each code length.
        let mut left = entries;
        for _ in bits.take(5)?..MAX_CODE_BITS {
            left = left.checked_sub(bits.take(u64::BITS - left.leading_zeros())?)?;
        }
        return (left == 0).then_some(());
    }
    let is_sparse = bits.take(1)? == 1;
    for _ in 0..entries {
        if !is_sparse || bits.take(1)? == 1 {
            bits.take(5)?;
        }
    }
    Some(())
}

/// Reads bit fields, least significant bit first.
struct BitReader<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl BitReader<'_> {
    fn take(&mut self, count: u32) -> Option<u64> {
        (0..count).try_fold(0, |value, index| {
            let bit = self.bytes.get(self.position / 8)? >> (self.position % 8) & 1;
            self.position += 1;
            Some(value | u64::from(bit) << index)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A setup header with one codebook, which has no lookup table and a single code length.
    fn setup(dimensions: u64, entries: u64) -> Vec<u8> {
        let count_bits = u64::BITS - entries.leading_zeros();
        let fields = [
            (0, 64),
            (0x56_4342, 24),
            (dimensions, 16),
            (entries, 24),
            (1, 1),
            (23, 5),
            (entries, count_bits),
            (0, 4),
        ];
        let bits: Vec<_> = fields
            .iter()
            .flat_map(|&(value, count)| (0..count).map(move |bit| value >> bit & 1))
            .collect();
        bits.chunks(8)
            .map(|byte| byte.iter().rfold(0, |high, &bit| high << 1 | bit as u8))
            .collect()
    }

    #[test]
    fn oversized_and_malformed_codebooks_are_rejected() {
        assert!(within_limits(&setup(8, 6561)));
        assert!(!within_limits(&setup(0xFFFF, 1 << 23)));
        assert!(!within_limits(&setup(0, 2)));
        assert!(!within_limits(&setup(8, 6561)[..17]));
    }
}
