//! Numerals: base-5 digits, of which the first few may repeat to the left for ever.

use std::fmt;
use std::str::FromStr;

use super::small::Small;

const MACRON: char = '\u{304}';
const MACRON_BYTES: &[u8] = "\u{304}".as_bytes();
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

    /// Writes the block with a quote after it, or else with macrons, in UTF-8.
    pub(super) fn write(&self, has_quote: bool, text: &mut Vec<u8>) {
        let ascii = |digit: &u8| b'0' + digit;
        let block = self.block.iter().rev().map(ascii);
        match self.block[..] {
            [0] => text.extend(self.tail.is_empty().then_some(b'0')),
            _ if has_quote => text.extend(block.chain([b'\''])),
            _ => text.extend(block.flat_map(|digit| [digit, MACRON_BYTES[0], MACRON_BYTES[1]])),
        }
        text.extend(self.tail.iter().rev().map(ascii));
    }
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
        let mut text = Vec::new();
        self.write(true, &mut text);
        f.write_str(&String::from_utf8_lossy(&text))
    }
}
