//! Compares each algorithm with dashu's, on both sides of its thresholds.

use std::ops::ControlFlow;

use dashu_int::ops::{DivRemEuclid, Gcd, SquareRootRem, UnsignedAbs};
use dashu_int::{IBig, Sign, Word};

use super::quotient_from_top_words;
use super::radix::Radix;
use crate::adic::context::{Caches, Context};

const LENGTHS: [usize; 14] = [1, 2, 3, 8, 23, 24, 37, 97, 159, 160, 301, 420, 900, 2100];

fn with_context(test: impl FnOnce(&mut Context<'_>, &mut Numbers)) {
    let mut poll = || ControlFlow::Continue(());
    test(&mut Context::new(&mut poll, u64::MAX, &mut Caches::default()), &mut Numbers(1));
}

/// A xorshift generator.
struct Numbers(u64);

impl Numbers {
    fn word(&mut self) -> u64 {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        self.0
    }

    /// Some have runs of zeros and ones, which make long carries, and some have the largest digits
    /// that the FFT can meet.
    fn positive(&mut self, length: usize) -> IBig {
        let style = self.word() % 5;
        let mut words: Vec<_> = (0..length)
            .map(|_| match (style, self.word()) {
                (0, _) => Word::MAX,
                (1, word) => [0, Word::MAX, 1, word as Word][(word >> 40) as usize % 4],
                (2, _) => Word::MAX / 0xffff * 0x8000,
                (_, word) => word as Word,
            })
            .collect();
        words[length - 1] = (words[length - 1] >> (self.word() % u64::from(Word::BITS))).max(1);
        IBig::from_sign_words(Sign::Positive, &words)
    }

    fn signed(&mut self, length: usize) -> IBig {
        self.positive(length) * if self.word() & 1 == 0 { Sign::Positive } else { Sign::Negative }
    }
}

fn pairs() -> impl Iterator<Item = (usize, usize)> {
    LENGTHS.into_iter().flat_map(|left| LENGTHS.map(|right| (left, right)))
}

#[test]
fn sums_and_products() {
    with_context(|cx, numbers| {
        for (left, right) in pairs() {
            let (x, y) = (numbers.signed(left), numbers.signed(right));
            assert_eq!(cx.add(&x, &y), Ok(&x + &y));
            assert_eq!(cx.subtract(&x, &y), Ok(&x - &y));
            assert_eq!(cx.subtract(&x, &x), Ok(IBig::ZERO));
            assert_eq!(cx.multiply(&x, &y), Ok(&x * &y));
            assert_eq!(cx.multiply(&x, &x), Ok(&x * &x));
            let (z, w) = (numbers.signed(left), numbers.signed(right));
            let expected = [&x * &y + &z * &w, &z * &y + &x * &w];
            assert_eq!(cx.multiply_matrix([[&x, &z], [&z, &x]], [[&y, &w]]), Ok([expected]));
        }
    });
}

#[test]
fn powers() {
    with_context(|cx, _| {
        for base in [-12_i64, -2, -1, 0, 1, 2, 3, 10, 1 << 40, i64::MAX, i64::MIN].map(IBig::from) {
            for exponent in [0, 1, 2, 3, 4, 63, 127, 128, 1001] {
                assert_eq!(cx.power(&base, &exponent.into()), Ok(base.pow(exponent)));
            }
        }
    });
}

#[test]
fn quotients_are_floored() {
    with_context(|cx, numbers| {
        for (left, right) in pairs() {
            let (quotient, divisor) = (numbers.signed(left), numbers.signed(right));
            let largest = &divisor - divisor.signum();
            let any = numbers.positive(right) % &divisor * divisor.sign();
            for remainder in [IBig::ZERO, largest, any] {
                let dividend = &quotient * &divisor + &remainder;
                assert!(
                    quotient_from_top_words(&dividend, &divisor).is_none_or(|it| it == quotient)
                );
                assert_eq!(cx.remainder(&dividend, &divisor).as_ref(), Ok(&remainder));
                assert_eq!(cx.divide(&dividend, &divisor), Ok((quotient.clone(), remainder)));
            }
        }
    });
}

#[test]
fn the_top_words_give_a_short_quotient_unless_it_is_nearly_whole() {
    with_context(|_, numbers| {
        for length in LENGTHS.into_iter().filter(|&length| length > 2) {
            let divisor = numbers.signed(length);
            let of = |dividend| quotient_from_top_words(&dividend, &divisor);
            assert_eq!(of(&divisor * 7 + &divisor / 3), Some(7.into()));
            assert!(of(&divisor * 7 - divisor.signum()).is_none_or(|it| it == 6.into()));
            assert_eq!(of(&divisor * -7), None);
        }
    });
}

#[test]
fn division_by_words_at_the_edges_of_the_fold() {
    with_context(|cx, numbers| {
        let limit = u64::MAX / 10;
        for divisor in
            [1, 2, 5, 24, 625, limit - 1, limit, limit + 1, 1 << 63, u64::MAX - 1, u64::MAX]
        {
            for length in 20..80 {
                for x in [numbers.signed(length), (IBig::ONE << (64 * length)) - 1] {
                    let (quotient, remainder) = (&x).div_rem_euclid(IBig::from(divisor));
                    assert_eq!(cx.remainder(&x, &divisor.into()), Ok(remainder.clone().into()));
                    assert_eq!(cx.divide(&x, &divisor.into()), Ok((quotient, remainder.into())));
                }
            }
        }
    });
}

#[test]
fn division_by_powers_of_five() {
    with_context(|cx, numbers| {
        for digits in [0, 1, 27, 28, 55, 64, 1000, 9000] {
            let modulus = IBig::from(5).pow(digits);
            assert_eq!(cx.exponent_of_five(&modulus), Ok(Some(digits)));
            assert_eq!(cx.exponent_of_five(&(&modulus + (IBig::ONE << 64))), Ok(None));
            for length in LENGTHS {
                let x = numbers.signed(length);
                let (high, low) = (&x).div_rem_euclid(&modulus);
                assert_eq!(cx.split_digits(&x, digits), Ok((high, low.clone().into())));
                assert_eq!(cx.reduce_owned(x.clone(), digits), Ok(low.into()));

                let unit = numbers.signed(length) * 5 + 2;
                assert_eq!(cx.valuation(&(&unit * &modulus)), Ok(digits));
                let quotient = cx.divide_modulo(&x, &unit, digits).unwrap();
                assert!(IBig::ZERO <= quotient && quotient < modulus);
                assert_eq!((quotient * unit - x) % &modulus, IBig::ZERO);
            }
        }
    });
}

#[test]
fn gcds() {
    with_context(|cx, numbers| {
        for (length, common) in pairs().filter(|(length, common)| length + common < 2200) {
            let common = numbers.positive(common);
            let (x, y) = (numbers.signed(length) * &common, numbers.signed(length) * &common);
            assert_eq!(cx.gcd(&x, &y), Ok((&x).gcd(&y).into()));
        }
    });
}

#[test]
fn gcds_with_huge_quotients() {
    with_context(|cx, numbers| {
        for rarity in [1, 7, 300] {
            let common = numbers.positive(3);
            let (mut x, mut y) = (common.clone(), IBig::ZERO);
            while super::bits(&x) < 60_000 {
                let length = 1 + numbers.word() as usize % 40;
                let is_huge = numbers.word().is_multiple_of(rarity);
                let quotient = if is_huge { numbers.positive(length) } else { IBig::ONE };
                (x, y) = (quotient * &x + y, x);
            }
            assert_eq!(cx.gcd(&x, &y), Ok(common));
        }
    });
}

#[test]
fn square_roots() {
    with_context(|cx, numbers| {
        for length in LENGTHS {
            let root = numbers.positive(length);
            for square in [root.pow(2), root.pow(2) - 1, numbers.positive(2 * length)] {
                let (root, remainder) = (&square).unsigned_abs().sqrt_rem();
                assert_eq!(cx.square_root(&square), Ok((root.into(), remainder.into())));
            }
        }
    });
}

#[test]
fn radix_conversion() {
    with_context(|cx, numbers| {
        for (length, radix) in
            LENGTHS.into_iter().flat_map(|it| [(it, Radix::Five), (it, Radix::Ten)])
        {
            let power = IBig::from(radix as u8).pow(19 * length);
            for number in [numbers.positive(length), &power - 1, power] {
                let mut text = Vec::new();
                cx.write_magnitude(&number, radix, &mut text).unwrap();
                assert_eq!(text, number.in_radix(radix as _).to_string().into_bytes());
                assert_eq!(cx.parse_digits(&text, radix), Ok(Some(number)));
            }
        }
    });
}
