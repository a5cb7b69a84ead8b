//! Integer division and `weigh` as the instructions define them, shared by the engines and by the
//! compiler's constant folding.

use std::fmt;
use std::hint::cold_path;

/// A constant divisor of at least 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Divisor(i64);

impl Divisor {
    pub fn new(value: i64) -> Option<Self> {
        (value >= 2).then_some(Self(value))
    }

    #[inline(always)]
    pub fn get(self) -> i64 {
        self.0
    }

    /// `k`, if the divisor is 2^k.
    pub fn shift(self) -> Option<u32> {
        self.0.unsigned_abs().is_power_of_two().then(|| self.0.ilog2())
    }
}

impl fmt::Display for Divisor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Rounds toward zero, and wraps. Anything over zero is zero.
#[inline(always)]
pub fn quotient(left: i64, right: i64) -> i64 {
    match (u32::try_from(left), u32::try_from(right)) {
        _ if right == 0 => 0,
        // Many processors divide narrow numbers much faster.
        (Ok(left), Ok(right)) => (left / right).into(),
        _ => left.wrapping_div(right),
    }
}

/// What the quotient leaves over, so it has the sign of `left`.
#[inline(always)]
pub fn modulo(left: i64, right: i64) -> i64 {
    left.wrapping_sub(quotient(left, right).wrapping_mul(right))
}

/// Whether the quotient is zero, which is how Auphics compares.
#[inline(always)]
pub fn is_below(left: i64, right: i64) -> bool {
    left.unsigned_abs() <= right.unsigned_abs().wrapping_sub(1)
}

/// 2^(64 + shift) over a divisor, rounded up. The error is too small to show in any quotient.
#[cfg(not(target_family = "wasm"))]
#[derive(Clone, Copy)]
pub(crate) struct Reciprocal {
    pub(crate) factor: u64,
    pub(crate) shift: u32,
}

#[cfg(not(target_family = "wasm"))]
impl Reciprocal {
    /// The divisor must be no power of two.
    pub(crate) fn of(divisor: Divisor) -> Self {
        let shift = divisor.get().ilog2();
        Self { factor: (1_u128 << (64 + shift)).div_ceil(divisor.get() as u128) as u64, shift }
    }

    #[inline(always)]
    pub(crate) fn times(self, value: i64) -> i64 {
        let high_word = ((i128::from(value) * i128::from(self.factor)) >> 64) as i64;
        // The product is never whole unless it is zero, so rounding up is adding one.
        high_word.wrapping_shr(self.shift) - (value >> 63)
    }
}

/// WebAssembly has no wide product, and dividing is faster than a call that makes one.
#[cfg(target_family = "wasm")]
#[derive(Clone, Copy)]
pub(crate) struct Reciprocal(std::num::NonZeroU64);

#[cfg(target_family = "wasm")]
impl Reciprocal {
    pub(crate) fn of(divisor: Divisor) -> Self {
        Self(divisor.get().unsigned_abs().try_into().expect("it is at least 2"))
    }

    #[inline(always)]
    pub(crate) fn times(self, value: i64) -> i64 {
        let magnitude = (value.unsigned_abs() / self.0) as i64;
        if value < 0 { -magnitude } else { magnitude }
    }
}

/// A weight for each bit of a magnitude, lowest first. Bits past the last weigh nothing.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Weights(pub Vec<i64>);

impl Weights {
    /// The sum of the weights of the bits that are set, with the sign of `value`.
    pub fn of(&self, value: i64) -> i64 {
        let is_set = |bit: &u32| value.unsigned_abs() >> bit & 1 == 1;
        let weights = (0..u64::BITS).zip(&self.0).filter(|(bit, _)| is_set(bit));
        weights
            .fold(0_i64, |sum, (_, &weight)| sum.wrapping_add(weight))
            .wrapping_mul(value.signum())
    }
}

/// [`Weights`] as lookup tables: for each byte of a magnitude, the weight of each of its values.
#[repr(transparent)]
pub(crate) struct WeightTable([[i64; 256]; 8]);

impl WeightTable {
    pub(crate) fn of(weights: &Weights) -> Self {
        let mut table = [[0_i64; 256]; 8];
        for (row, weights) in table.iter_mut().zip(weights.0.chunks(8)) {
            for byte in 1..row.len() {
                let lowest = weights.get(byte.trailing_zeros() as usize).copied().unwrap_or(0);
                row[byte] = row[byte & (byte - 1)].wrapping_add(lowest);
            }
        }
        Self(table)
    }

    #[inline(always)]
    pub(crate) fn weigh(&self, value: i64) -> i64 {
        let byte = |index: usize| self.0[index][usize::from((value >> (8 * index)) as u8)];
        // An index into a tree has at most 20 bits.
        if (0..1 << 24).contains(&value) {
            return byte(0).wrapping_add(byte(1)).wrapping_add(byte(2));
        }
        cold_path();
        let (mut magnitude, mut sum, mut table) = (value.unsigned_abs(), 0_i64, self.0.iter());
        while let (1.., Some(row)) = (magnitude, table.next()) {
            sum = sum.wrapping_add(row[usize::from(magnitude as u8)]);
            magnitude >>= 8;
        }
        if value < 0 { sum.wrapping_neg() } else { sum }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn awkward_numbers() -> impl Iterator<Item = i64> {
        let powers = (0..64).map(|bit| 1 << bit).chain((0..19).map(|power| 10_i64.pow(power)));
        let near = powers.flat_map(|power| (-3..=3).map(move |delta| power.wrapping_add(delta)));
        near.flat_map(|number| [number, number.wrapping_neg()])
    }

    #[test]
    fn a_reciprocal_gives_the_exact_quotient() {
        for divisor in awkward_numbers().filter_map(Divisor::new).filter(|d| d.shift().is_none()) {
            let multiples = [i64::MAX, i64::MIN].map(|end| end - end % divisor.get());
            let beside = multiples.map(|multiple| multiple - multiple.signum());
            for value in awkward_numbers().chain(multiples).chain(beside) {
                assert_eq!(Reciprocal::of(divisor).times(value), value / divisor.get());
            }
        }
    }

    #[test]
    fn a_table_agrees_with_its_weights() {
        for bits in [0, 5, 8, 21, 64, 70] {
            let weights = Weights((0..bits).map(|bit| 7_i64.wrapping_pow(bit)).collect());
            let table = WeightTable::of(&weights);
            for value in awkward_numbers() {
                assert_eq!(table.weigh(value), weights.of(value));
            }
        }
    }
}
