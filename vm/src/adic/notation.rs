//! The notations of `print` and `input`, and their fast paths for small integers.

use super::small::Small;
use super::word::{max_exponent, word_power, write_padded};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// `2̄3`
    Macron,
    /// `2'3`
    Quote,
    /// `1/2`
    Decimal,
}

impl Notation {
    /// What a negative integer starts with.
    pub(super) fn negative_prefix(self) -> &'static [u8] {
        match self {
            Self::Macron => "4\u{304}".as_bytes(),
            Self::Quote => b"4'",
            Self::Decimal => b"-",
        }
    }
}

/// Turns the ASCII digits of !x into those of the negative integer x.
pub(super) fn complement(digits: &mut [u8]) {
    digits.iter_mut().for_each(|digit| *digit = b'0' + b'4' - *digit);
}

impl Small {
    /// Room for the longest line that `format_line` writes.
    pub(crate) const MAX_LINE_BYTES: usize = 32;

    /// Writes the line that `print` gives, with its newline, and returns its length.
    #[inline]
    pub(crate) fn format_line(
        self,
        notation: Notation,
        line: &mut [u8; Self::MAX_LINE_BYTES],
    ) -> usize {
        let length = if notation == Notation::Decimal {
            let mut buffer = itoa::Buffer::new();
            let text = buffer.format(self.0).as_bytes();
            line[..text.len()].copy_from_slice(text);
            text.len()
        } else if self.0 < 0 {
            let prefix = notation.negative_prefix();
            let (start, digits) = line.split_at_mut(prefix.len());
            start.copy_from_slice(prefix);
            let digits = &mut digits[..digit_count(!self.0 as u64)];
            write_padded(!self.0 as u64, digits);
            complement(digits);
            prefix.len() + digits.len()
        } else {
            let count = digit_count(self.0 as u64).max(1);
            write_padded(self.0 as u64, &mut line[..count]);
            count
        };
        line[length] = b'\n';
        length + 1
    }

    /// Reads a line of digits with an optional `-`. `None` for any other line, or a large number.
    pub(crate) fn parse(line: &str, notation: Notation) -> Option<Self> {
        let radix = if notation == Notation::Decimal { 10 } else { 5 };
        Self::new(i64::from_str_radix(line, radix).ok().filter(|_| !line.starts_with('+'))?)
    }
}

/// The number of base-5 digits, which is 0 for zero.
#[inline]
fn digit_count(number: u64) -> usize {
    let exponent = max_exponent(number.into());
    exponent + usize::from(number >= word_power(exponent))
}
