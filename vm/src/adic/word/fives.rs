//! Powers of five, and arithmetic modulo those that fit in a word.

/// How many base-5 digits fit in a word.
pub(in crate::adic) const WORD_DIGITS: usize = 27;
pub(in crate::adic) const WORD_MODULUS: u64 = 5_u64.pow(WORD_DIGITS as u32);

/// Every power of five that fits in an `i128`.
static POWERS: [i128; 2 * WORD_DIGITS + 1] = {
    let mut powers = [1; 2 * WORD_DIGITS + 1];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = 5 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

#[inline]
pub(in crate::adic) fn power_of_five(exponent: usize) -> Option<i128> {
    POWERS.get(exponent).copied()
}

/// For an exponent of up to `WORD_DIGITS`.
#[inline]
pub(in crate::adic) fn word_power(exponent: usize) -> u64 {
    POWERS[..=WORD_DIGITS][exponent] as u64
}

/// The exponent of the largest power of five that has no more bits than the number.
#[inline]
pub(in crate::adic) fn max_exponent(number: i128) -> usize {
    // 28225 / 2^16 is 1 / log2(5), rounded up.
    ((i128::BITS - number.leading_zeros()) as usize * 28_225) >> 16
}

/// The k for which the number is 5^k, if there is one.
#[inline]
pub(in crate::adic) fn exponent_of_five(number: i128) -> Option<usize> {
    let exponent = max_exponent(number);
    (power_of_five(exponent) == Some(number)).then_some(exponent)
}

/// Splits a nonzero number into 5^k times a unit, and returns k and the unit.
#[inline]
pub(in crate::adic) fn split_fives(mut number: u64) -> (usize, u64) {
    if let Some(exponent) = exponent_of_five(number.into()) {
        return (exponent, 1);
    }
    let mut exponent = 0;
    while number.is_multiple_of(5) {
        (exponent, number) = (exponent + 1, number / 5);
    }
    (exponent, number)
}

const fn multiply_modulo(left: u64, right: u64, modulus: u64) -> u64 {
    (left as u128 * right as u128 % modulus as u128) as u64
}

/// i modulo 5^27. It is the limit of 2^(5^n), which gains a digit with each n.
pub(in crate::adic) const I: u64 = {
    let (mut root, mut digits) = (2, 1);
    while digits < WORD_DIGITS {
        let square = multiply_modulo(root, root, WORD_MODULUS);
        root = multiply_modulo(multiply_modulo(square, square, WORD_MODULUS), root, WORD_MODULUS);
        digits += 1;
    }
    root
};

/// The last `digits` digits of the 5-adic quotient, for up to `WORD_DIGITS` digits. Five must not
/// divide the divisor.
pub(in crate::adic) fn divide_modulo(dividend: u64, divisor: u64, digits: usize) -> u64 {
    let modulus = word_power(digits);
    // Newton's iteration doubles the correct digits, and up to eight need no wide products.
    const SHORT: u64 = 5_u64.pow(8);
    let (short, mut inverse) = (divisor % SHORT, [0, 1, 3, 2, 4][(divisor % 5) as usize]);
    for _ in 0..3 {
        inverse = inverse * (2 + SHORT * SHORT - short * inverse) % SHORT;
    }
    let mut correct = 8;
    while correct < digits {
        let product = multiply_modulo(divisor, inverse, modulus);
        inverse = multiply_modulo(inverse, 2 + modulus - product, modulus);
        correct *= 2;
    }
    multiply_modulo(dividend, inverse, modulus)
}
