//! A long number modulo a short one, which a sum of fractions needs at every term.

use std::ops::Range;

use dashu_int::{IBig, Word};

/// Of the magnitude; `None` unless this is the faster way. The library waits for a division at
/// each word, and this folds four words at a time, by products.
pub(super) fn short_remainder(long: &IBig, short: &IBig) -> Option<u64> {
    const SHORTEST: usize = 32;
    // Six products of a word and a number below this cannot overflow.
    const DIVISORS: Range<u128> = 1..1 << 61;
    let words =
        Some(long.as_sign_words().1).filter(|words| words.len() >= SHORTEST && Word::BITS == 64)?;
    let divisor = u128::try_from(short).ok().filter(|divisor| DIVISORS.contains(divisor))?;
    let mut weights = [1_u64; 6];
    for index in 1..weights.len() {
        weights[index] = ((u128::from(weights[index - 1]) << Word::BITS) % divisor) as u64;
    }
    let weigh = |word: u128, index: usize| (word as u64 as u128) * u128::from(weights[index]);
    let fold = |high: u128, low: &[Word]| -> u128 {
        let low: u128 =
            low.iter().enumerate().map(|(index, &word)| weigh(word.into(), index)).sum();
        low + weigh(high, 4) + weigh(high >> 64, 5)
    };
    let (fours, top) = words.as_chunks::<4>();
    Some((fours.iter().rfold(fold(0, top), |high, low| fold(high, low)) % divisor) as u64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_agrees_with_division() {
        for words in 32..40 {
            for long in [(IBig::ONE << (64 * words)) - 1, IBig::from(3).pow(41 * words)] {
                for short in [1_u64, 2, 625, 1_000_003, (1 << 61) - 1].map(IBig::from) {
                    assert_eq!(short_remainder(&long, &short).map(IBig::from), Some(&long % short));
                }
            }
        }
    }
}
