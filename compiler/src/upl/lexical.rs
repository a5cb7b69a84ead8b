//! The lexical rules: what a bracket opens, where a comment ends, and what letters and digits mean.

use auph_vm::arrows::{ArrowId, Side};

/// The kind of item that a `[` opens, as decided by lookahead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ItemKind {
    Call,
    Definition,
    /// Starts with a digit as a definition does, but has no colon.
    MissingColon,
    Comment,
}

impl ItemKind {
    pub(super) fn of(text: &str) -> Option<Self> {
        let mut rest = text.strip_prefix('[')?.chars().filter(|next| !next.is_whitespace());
        Some(match rest.next() {
            Some('<' | '(') => Self::Call,
            Some('0'..='9') => match rest.find(|next| !next.is_ascii_digit()) {
                Some(':') => Self::Definition,
                _ => Self::MissingColon,
            },
            _ => Self::Comment,
        })
    }
}

/// The length of the comment that starts `text`; `None` if it is never closed. It counts brackets
/// rather than recursing, so that nesting has no limit.
pub(super) fn comment_length(text: &str) -> Option<usize> {
    let mut depth = 0_isize;
    let closes = |byte| {
        depth += isize::from(byte == b'[') - isize::from(byte == b']');
        depth == 0
    };
    text.bytes().position(closes).map(|last| last + 1)
}

pub(super) fn side_of(letter: char) -> Option<Side> {
    Some(match letter {
        'n' | 'N' => Side::North,
        'e' | 'E' => Side::East,
        's' | 'S' => Side::South,
        'w' | 'W' => Side::West,
        _ => return None,
    })
}

/// `None` if the value does not fit in 64 bits.
pub(super) fn value_of(digits: &str) -> Option<u64> {
    let append = |value: u64, digit: u8| value.checked_mul(10)?.checked_add((digit - b'0').into());
    digits.bytes().filter(u8::is_ascii_digit).try_fold(0, append)
}

/// `None` if there are more than three digits.
pub(super) fn id_of(digits: &str) -> Option<ArrowId> {
    let is_short = digits.bytes().filter(u8::is_ascii_digit).count() <= 3;
    value_of(digits).filter(|_| is_short).and_then(ArrowId::new)
}
