//! Arithmetic on numbers whose parts fit in machine words. Nothing here allocates or fails: an
//! operation that overflows, or that is an error, returns `None` and is redone on big numbers.

mod digits;
mod fives;
mod fraction;
mod gaussian;
mod gcd;
mod number;

pub(super) use self::digits::{DIGITS_OF, Digitwise, write_padded};
pub(super) use self::fives::{
    I, WORD_DIGITS, WORD_MODULUS, divide_modulo, exponent_of_five, inverse_power_of_five,
    lift_root, max_exponent, multiply_modulo, power_modulo, power_of_five, split_fives, word_power,
};
pub(super) use self::fraction::Fraction;
pub(super) use self::gaussian::Gaussian;
pub(super) use self::gcd::gcd;
pub(super) use self::number::WordNumber;
