//! Numerals: base-5 digits, of which the first few may repeat to the left for ever.

use std::fmt;
use std::str::FromStr;

use super::small::Small;

const MACRON: char = '\u{304}';
const OVERLINE: char = '\u{305}';

/// The repeating `block` stands left of the `tail`. Both are stored lowest digit first, and the
/// block is never empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Numeral {
    pub(super) tail: Vec<u8>,
    pub(super) block: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NumeralError {
    Empty,
    /// A digit from 5 to 9.
    HighDigit,
    /// An overlined digit after a plain one.
    LateOverline,
    /// A quote or an overline without a digit of its own, or a second way to mark the block.
    StrayMark,
    /// A character that cannot occur in a numeral.
    Foreign,
}

impl Numeral {
    /// Whether the character can stand in a numeral after its first digit.
    pub fn is_mark(character: char) -> bool {
        matches!(character, '\'' | MACRON | OVERLINE)
    }

    /// Its value, if the block is `0` or `4` and the value is a small integer.
    pub fn small(&self) -> Option<Small> {
        let start = [(0, 0), (4, -1)].into_iter().find(|&(only, _)| self.block == [only])?.1;
        let push = |high: i64, &digit: &u8| high.checked_mul(5)?.checked_add(digit.into());
        self.tail.iter().try_rfold(start, push).and_then(Small::new)
    }

    pub(super) fn digit(&self, position: usize) -> u8 {
        match position.checked_sub(self.tail.len()) {
            Some(offset) => self.block[offset % self.block.len()],
            None => self.tail[position],
        }
    }

    /// Writes the block with a quote after it, or else with macrons.
    pub(super) fn write(&self, has_quote: bool, out: &mut String) {
        if self.block == [0] {
            return write_digits(if self.tail.is_empty() { &self.block } else { &self.tail }, out);
        }
        for &digit in self.block.iter().rev() {
            out.push(char::from(b'0' + digit));
            out.extend((!has_quote).then_some(MACRON));
        }
        out.extend(has_quote.then_some('\''));
        write_digits(&self.tail, out);
    }
}

/// Writes digits that are stored lowest first.
pub(super) fn write_digits(digits: &[u8], out: &mut String) {
    out.extend(digits.iter().rev().map(|&digit| char::from(b'0' + digit)));
}

impl FromStr for Numeral {
    type Err = NumeralError;

    fn from_str(text: &str) -> Result<Self, NumeralError> {
        let (mut digits, mut repeating, mut has_quote) = (Vec::new(), 0, false);
        for character in text.chars() {
            match character {
                '0'..='4' => digits.push(character as u8 - b'0'),
                '5'..='9' => return Err(NumeralError::HighDigit),
                '\'' if repeating == 0 && !digits.is_empty() => {
                    (repeating, has_quote) = (digits.len(), true);
                }
                MACRON | OVERLINE if !has_quote && digits.len() == repeating + 1 => repeating += 1,
                MACRON | OVERLINE if !has_quote && digits.len() > repeating => {
                    return Err(NumeralError::LateOverline);
                }
                '\'' | MACRON | OVERLINE => return Err(NumeralError::StrayMark),
                _ => return Err(NumeralError::Foreign),
            }
        }
        if digits.is_empty() {
            return Err(NumeralError::Empty);
        }
        digits.reverse();
        let block =
            if repeating == 0 { vec![0] } else { digits.split_off(digits.len() - repeating) };
        Ok(Self { tail: digits, block })
    }
}

impl fmt::Display for Numeral {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.write(true, &mut text);
        f.write_str(&text)
    }
}
