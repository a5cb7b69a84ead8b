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

pub(in crate::adic) const fn multiply_modulo(left: u64, right: u64, modulus: u64) -> u64 {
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

pub(in crate::adic) fn power_modulo(base: u64, exponent: u64, modulus: u64) -> u64 {
    (0..u64::BITS - exponent.leading_zeros()).rev().fold(1 % modulus, |power, bit| {
        let square = multiply_modulo(power, power, modulus);
        if exponent >> bit & 1 == 1 { multiply_modulo(square, base, modulus) } else { square }
    })
}

/// The inverse of 5^`exponent` modulo a number that five does not divide.
pub(in crate::adic) fn inverse_power_of_five(exponent: usize, modulus: u64) -> u64 {
    // One more than this multiple of the modulus is a multiple of five.
    let times = [0, 4, 2, 3, 1][(modulus % 5) as usize];
    let fifth = times * (modulus / 5) + (times * (modulus % 5) + 1) / 5;
    power_modulo(fifth, exponent as u64, modulus)
}

/// The last `digits` digits, up to `WORD_DIGITS`, of the root that ends in `last_digit`. Five must
/// divide neither the number nor the degree.
pub(in crate::adic) fn lift_root(number: u64, degree: u64, last_digit: u64, digits: usize) -> u64 {
    let modulus = word_power(digits);
    let times = |left, right| multiply_modulo(left, right, modulus);
    // For r^q = a, Newton's correction is (a - r^q) r / (q a).
    let (scale, mut root) = (divide_modulo(1, times(degree, number), digits), last_digit);
    for _ in 0..digits.next_power_of_two().ilog2() {
        let error = number % modulus + modulus - power_modulo(root, degree, modulus);
        root = (root + times(times(error, root), scale)) % modulus;
    }
    root
}
