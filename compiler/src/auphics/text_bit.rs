//! The bit that an assignment to `auphipr` writes.

use md5::{Digest, Md5};

use super::lexer::{Token, Tokens};

/// The bits that statements at odd and even positions write. They depend on the digits in the file.
pub(super) struct TextBits {
    /// The most frequent digits, in decreasing order.
    pub(super) favourite_digit: String,
    pub(super) odd: bool,
    pub(super) even: bool,
}

impl TextBits {
    pub(super) fn of(text: &str, tokens: &Tokens) -> Self {
        let mut counts = [0_usize; 10];
        let code =
            tokens.kinds.iter().zip(&tokens.spans).filter(|(kind, _)| **kind != Token::Comment);
        for digit in
            code.flat_map(|(_, span)| text[span.range()].bytes()).filter(u8::is_ascii_digit)
        {
            counts[usize::from(digit - b'0')] += 1;
        }
        let max_count = counts.iter().max();
        let digits = (0..10_u8).rev().filter(|&digit| counts.get(usize::from(digit)) == max_count);

        let code = digits.clone().fold(0, |number, digit| number * 10 + u64::from(digit)) + 57;
        let character = u32::try_from(code).ok().and_then(char::from_u32);
        let stem = character.map_or_else(|| code.to_string(), String::from);
        let bit = |suffix| Md5::digest(format!("{stem}{suffix}"))[0] & 0x20 != 0;
        let favourite_digit = digits.map(|digit| char::from(b'0' + digit)).collect();
        Self { favourite_digit, odd: bit('A'), even: bit('.') }
    }

    /// For the statement at `position`, counted from 1.
    pub(super) fn at(&self, position: usize) -> bool {
        if position % 2 == 1 { self.odd } else { self.even }
    }
}
