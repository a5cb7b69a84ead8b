//! A word-sized number of any kind, and dispatch on that kind.

use super::digits::Digitwise;
use super::fives::{
    WORD_DIGITS, WORD_MODULUS, exponent_of_five, max_exponent, power_of_five, split_fives,
    word_power,
};
use super::fraction::Fraction;
use super::gaussian::Gaussian;
use crate::adic::operators::{Operator, Unary};

/// e and π times 2^126, rounded down.
const E: u128 = 0xadf8_5458_a2bb_4a9a_afdc_5620_273d_3cf1;
const PI: u128 = 0xc90f_daa2_2168_c234_c4c6_628b_80dc_1cd1;

/// A 5-adic integer, in the first variant that holds it, so equality is structural.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::adic) enum WordNumber {
    Integer(i128),
    Fraction(Fraction),
    Gaussian(Gaussian),
}

impl From<Fraction> for WordNumber {
    #[inline(always)]
    fn from(fraction: Fraction) -> Self {
        match fraction.denominator {
            1 => Self::Integer(fraction.numerator.into()),
            _ => Self::Fraction(fraction),
        }
    }
}

impl From<Gaussian> for WordNumber {
    #[inline(always)]
    fn from(gaussian: Gaussian) -> Self {
        match gaussian.imaginary {
            0 => Self::Integer(gaussian.real.into()),
            _ => Self::Gaussian(gaussian),
        }
    }
}

impl WordNumber {
    /// The number whose last digits are `tail`, which is below the power of five `modulus`, and
    /// whose other digits are all `digit`.
    pub(in crate::adic) fn repeating(digit: u8, tail: i128, modulus: i128) -> Option<Self> {
        // The digit d, repeated, is -d/4.
        let quadruple = 4 * tail - i128::from(digit) * modulus;
        match digit {
            0 | 4 => Some(Self::Integer(quadruple / 4)),
            2 => Fraction::new(quadruple / 2, 2).map(Self::Fraction),
            _ => Fraction::new(quadruple, 4).map(Self::Fraction),
        }
    }

    #[inline(always)]
    fn fraction(self) -> Option<Fraction> {
        match self {
            Self::Integer(integer) => Fraction::new(integer, 1),
            Self::Fraction(fraction) => Some(fraction),
            Self::Gaussian(_) => None,
        }
    }

    #[inline(always)]
    fn gaussian(self) -> Option<Gaussian> {
        match self {
            Self::Integer(real) => Some(Gaussian { real: real.try_into().ok()?, imaginary: 0 }),
            Self::Fraction(_) => None,
            Self::Gaussian(gaussian) => Some(gaussian),
        }
    }

    #[inline(always)]
    pub(in crate::adic) fn operate(self, operator: Operator, right: Self) -> Option<Self> {
        let (Self::Integer(x), Self::Integer(y)) = (self, right) else {
            return self.operate_mixed(operator, right);
        };
        match operator {
            Operator::Add => x.checked_add(y).map(Self::Integer),
            Operator::Subtract => x.checked_sub(y).map(Self::Integer),
            Operator::Multiply => x.checked_mul(y).map(Self::Integer),
            Operator::Divide => divide_integers(x, y),
            Operator::Remainder => match x.checked_rem(y)? {
                rest if rest != 0 && rest ^ y < 0 => Some(Self::Integer(rest + y)),
                rest => Some(Self::Integer(rest)),
            },
            Operator::FloorDivide => {
                let quotient = x.checked_div(y)?;
                Some(Self::Integer(quotient - i128::from(x ^ y < 0 && quotient * y != x)))
            }
            Operator::Power if x == 5 && y >= 0 => {
                power_of_five(y.try_into().ok()?).map(Self::Integer)
            }
            Operator::Power => self.power(right),
            Operator::And | Operator::Or => digitwise(operator, x, y),
        }
    }

    /// At least one operand is not an integer.
    fn operate_mixed(self, operator: Operator, right: Self) -> Option<Self> {
        let fractions = || self.fraction().zip(right.fraction());
        match (operator, self.gaussian().zip(right.gaussian())) {
            (Operator::Add, Some((x, y))) => x.add(y).map(Self::from),
            (Operator::Subtract, Some((x, y))) => x.subtract(y).map(Self::from),
            (Operator::Multiply, Some((x, y))) => x.multiply(y).map(Self::from),
            (Operator::Divide, Some((x, y))) => {
                x.divide_exactly(y).map(Self::from).or_else(|| self.shift_gaussian(y))
            }
            (Operator::Add, None) => fractions().and_then(|(x, y)| x.add(y)).map(Self::from),
            (Operator::Subtract, None) => {
                fractions().and_then(|(x, y)| x.add(y.negated())).map(Self::from)
            }
            (Operator::Multiply, None) => {
                fractions().and_then(|(x, y)| x.multiply(y)).map(Self::from)
            }
            (Operator::Divide, None) => fractions().and_then(|(x, y)| x.divide(y)).map(Self::from),
            (Operator::Remainder, _) => {
                let divisor = right.fraction()?.numerator.unsigned_abs();
                let (digits, _) = split_fives(Some(divisor).filter(|&it| it != 0)?);
                Some(Self::Integer(self.residue(digits).into()))
            }
            (Operator::Power, _) => self.power(right),
            (Operator::And | Operator::Or | Operator::FloorDivide, _) => None,
        }
    }

    /// Division by a power of five, where the result is still a Gaussian integer.
    fn shift_gaussian(self, divisor: Gaussian) -> Option<Self> {
        let digits = exponent_of_five(divisor.real.into()).filter(|_| divisor.imaginary == 0)?;
        let last = Gaussian { real: self.residue(digits) as i64, imaginary: 0 };
        self.gaussian()?.subtract(last)?.divide_exactly(divisor).map(Self::from)
    }

    fn power(self, exponent: Self) -> Option<Self> {
        const HALF: Fraction = Fraction { numerator: 1, denominator: 2 };
        let exponent = match exponent {
            Self::Integer(exponent) => exponent,
            Self::Fraction(HALF) => return self.fraction()?.square_root().map(Self::from),
            _ => return None,
        };
        let magnitude = exponent.unsigned_abs().try_into().ok()?;
        let power = match self {
            Self::Integer(base) => Self::Integer(base.checked_pow(magnitude)?),
            Self::Fraction(base) => base.power(magnitude)?.into(),
            Self::Gaussian(base) => base.power(magnitude)?.into(),
        };
        if exponent < 0 { Self::Integer(1).operate(Operator::Divide, power) } else { Some(power) }
    }

    #[inline(always)]
    pub(in crate::adic) fn apply(self, unary: Unary) -> Option<Self> {
        const I: Gaussian = Gaussian { real: 0, imaginary: 1 };
        match (unary, self) {
            (Unary::Negate, Self::Integer(x)) => x.checked_neg().map(Self::Integer),
            (Unary::Negate, Self::Fraction(x)) => Some(Self::Fraction(x.negated())),
            (Unary::Negate, Self::Gaussian(x)) => {
                Gaussian { real: 0, imaginary: 0 }.subtract(x).map(Self::Gaussian)
            }
            (Unary::TimesI, _) => self.gaussian()?.multiply(I).map(Self::from),
            (Unary::TimesE, _) => self.times_real(E),
            (Unary::TimesPi, _) => self.times_real(PI),
            (Unary::ComplexAbsolute, Self::Integer(x)) => x.checked_abs().map(Self::Integer),
            (Unary::ComplexAbsolute, Self::Fraction(x)) => {
                Some(Self::Fraction(Fraction { numerator: x.numerator.abs(), ..x }))
            }
            (Unary::ComplexAbsolute, Self::Gaussian(x)) => {
                Some(Self::Integer(x.magnitude().into()))
            }
            (Unary::AdicAbsolute, _) => Some(Self::Integer((self.residue(1) != 0).into())),
        }
    }

    fn times_real(self, constant: u128) -> Option<Self> {
        let multiple = |factor: i64| {
            let magnitude = u128::from(factor.unsigned_abs());
            // The true product times 2^62 lies in low..low + 2.
            let low =
                magnitude * (constant >> 64) + ((magnitude * (constant as u64 as u128)) >> 64);
            let product = i64::try_from(low >> 62).ok().filter(|_| (low + 2) >> 62 == low >> 62)?;
            Some(product * factor.signum())
        };
        if let Self::Gaussian(Gaussian { real, imaginary }) = self {
            return Some(
                Gaussian { real: multiple(real)?, imaginary: multiple(imaginary)? }.into(),
            );
        }
        let Fraction { numerator, denominator } = self.fraction()?;
        Some(Self::Integer((multiple(numerator)? / denominator).into()))
    }

    /// The number of trailing zeros, if it is below `WORD_DIGITS`.
    pub(in crate::adic) fn valuation(self) -> Option<usize> {
        let last = match self {
            Self::Fraction(fraction) => fraction.numerator.unsigned_abs(),
            _ => self.residue(WORD_DIGITS),
        };
        (last != 0).then(|| split_fives(last).0)
    }

    /// The last `digits` digits, for up to `WORD_DIGITS` digits.
    pub(in crate::adic) fn residue(self, digits: usize) -> u64 {
        match self {
            Self::Integer(integer) => integer.rem_euclid(word_power(digits).into()) as u64,
            Self::Fraction(fraction) => fraction.residue(digits),
            Self::Gaussian(gaussian) => gaussian.residue(digits),
        }
    }
}

/// Tries exact division first.
fn divide_integers(dividend: i128, divisor: i128) -> Option<WordNumber> {
    let quotient = dividend.checked_div(divisor)?;
    if quotient * divisor == dividend {
        return Some(WordNumber::Integer(quotient));
    }
    if exponent_of_five(divisor).is_some() {
        return Some(WordNumber::Integer(quotient - i128::from(dividend < 0)));
    }
    Fraction::new(dividend, 1)?.divide(Fraction::new(divisor, 1)?).map(WordNumber::from)
}

/// `&` or `~` on integers of up to two words of digits, which continue with 0s or 4s.
fn digitwise(operator: Operator, left: i128, right: i128) -> Option<WordNumber> {
    // The digits of a negative number x are the complements of those of !x.
    let largest = (left ^ (left >> 127)).max(right ^ (right >> 127));
    let digits = max_exponent(largest) + 1;
    let modulus = power_of_five(digits).filter(|_| digits < 2 * WORD_DIGITS)?;
    let [x, y] = [left, right].map(|it| (if it < 0 { it + modulus } else { it }) as u128);
    let (table, word) = (Digitwise::of(operator), u128::from(WORD_MODULUS));
    let tail = match digits <= WORD_DIGITS {
        true => table.apply(x as u64, y as u64).into(),
        false => {
            let high = table.apply((x / word) as u64, (y / word) as u64);
            u128::from(high) * word + u128::from(table.apply((x % word) as u64, (y % word) as u64))
        }
    };
    let digit = operator.on_digits(4 * u8::from(left < 0), 4 * u8::from(right < 0));
    WordNumber::repeating(digit, tail as i128, modulus)
}
