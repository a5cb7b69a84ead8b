//! The bit that an assignment to `auphipr` writes.

use auph_vm::source::Span;
use md5::{Digest, Md5};

use super::lexer::{Token, Tokens};

/// The bits that statements at odd and even positions write. They depend on the digits in the file.
pub(super) struct TextBits {
    /// The most frequent digits, in decreasing order.
    pub(super) favourite_digit: String,
    pub(super) odd: bool,
    pub(super) even: bool,
    /// How many more zeros would make 0 the most frequent digit by itself.
    pub(super) missing_zeros: usize,
    /// The empty span before the digits of the first constant, where zeros change no value.
    pub(super) first_digit: Option<Span>,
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
        let missing_zeros =
            counts[1..].iter().max().map_or(0, |most| (most + 1).saturating_sub(counts[0]));
        let constant = tokens.kinds.iter().position(|&kind| kind == Token::Constant);
        let first_digit = constant.map(|index| tokens.spans[index]).map(|span| {
            let start = span.end - text[span.range()].trim_start_matches(['<', '-']).len() as u32;
            Span { start, end: start, ..span }
        });
        Self { favourite_digit, odd: bit('A'), even: bit('.'), missing_zeros, first_digit }
    }

    /// For the statement at `position`, counted from 1.
    pub(super) fn at(&self, position: usize) -> bool {
        if position % 2 == 1 { self.odd } else { self.even }
    }
}
