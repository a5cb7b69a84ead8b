//! Decodes source files to text, for all languages.

use std::borrow::Cow;

use auph_vm::source::SourceFile;
use encoding_rs::{UTF_8, WINDOWS_1252};

/// The size limit for a source file.
pub const MAX_BYTES: u64 = 256 << 20;
// A byte of Windows-1252 can become three bytes of UTF-8.
const _: () = assert!(3 * MAX_BYTES <= SourceFile::MAX_BYTES as u64);

#[derive(Debug, thiserror::Error)]
#[error("it is larger than {} MiB, the limit for a source file", MAX_BYTES >> 20)]
pub struct SourceTooLong;

/// Decodes UTF-8, UTF-16 with a byte-order mark, or else Windows-1252. Line ends become line feeds.
/// A `#!` line is emptied but kept, so that line numbers match the editor's.
pub fn decode(bytes: &[u8]) -> String {
    normalize(&transcode(bytes))
}

/// The first half of [`decode`]. It brings in tables for every encoding, which a page loads late.
pub fn transcode(bytes: &[u8]) -> Cow<'_, str> {
    let unmarked = if str::from_utf8(bytes).is_ok() { UTF_8 } else { WINDOWS_1252 };
    // A byte-order mark overrides the encoding given, and is dropped.
    unmarked.decode(bytes).0
}

/// The second half.
pub fn normalize(text: &str) -> String {
    let start = match text.starts_with("#!") {
        true => text.find(['\n', '\r']).unwrap_or(text.len()),
        false => 0,
    };
    with_line_feeds(&text[start..])
}

pub fn with_line_feeds(text: &str) -> String {
    match text.contains('\r') {
        true => text.replace("\r\n", "\n").replace('\r', "\n"),
        false => text.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const CLEAN: &str = "[ café ÷ ]\n[<:001]\n";

    #[test]
    fn every_encoding_gives_the_same_text() {
        let marked = format!("\u{feff}{CLEAN}");
        let little: Vec<u8> = marked.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = marked.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let windows = b"[ caf\xE9 \xF7 ]\n[<:001]\n";
        for bytes in [CLEAN.as_bytes(), marked.as_bytes(), &little, &big, windows] {
            assert_eq!(decode(bytes), CLEAN);
        }
    }

    #[test]
    fn every_line_end_becomes_a_line_feed() {
        assert_eq!(decode(b"a\r\nb\rc\nd"), "a\nb\nc\nd");
    }

    #[test]
    fn a_shebang_line_is_emptied() {
        assert_eq!(decode(b"\xEF\xBB\xBF#!/usr/bin/env auph\r\n[]"), "\n[]");
        assert_eq!(decode(b"#!auph"), "");
    }
}
