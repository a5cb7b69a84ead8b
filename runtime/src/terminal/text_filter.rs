//! Turns a program's bytes into text, for a Windows console, which refuses anything else.

use std::io::{self, IsTerminal};

use encoding_rs::{Decoder, UTF_8};

/// Replaces what is not UTF-8, as a Unix terminal does. It holds back an unfinished character.
pub(super) struct TextFilter(Decoder);

impl TextFilter {
    /// `None` if standard output takes any bytes, as files and pipes do everywhere.
    pub(super) fn for_stdout() -> Option<Self> {
        (cfg!(windows) && io::stdout().is_terminal()).then(Self::new)
    }

    fn new() -> Self {
        Self(UTF_8.new_decoder_without_bom_handling())
    }

    pub(super) fn apply(&mut self, bytes: &[u8]) -> String {
        let room = self.0.max_utf8_buffer_length(bytes.len()).expect("the bytes are one buffer's");
        let mut text = String::with_capacity(room);
        let _ = self.0.decode_to_string(bytes, &mut text, false);
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_may_span_writes_and_other_bytes_are_replaced() {
        let mut filter = TextFilter::new();
        let writes: [&[u8]; 5] = [b"a\xE2", b"\x99", b"\xAA\xFFb", b"\xC3", b"c"];
        assert_eq!(
            writes.map(|bytes| filter.apply(bytes)),
            ["a", "", "♪\u{FFFD}b", "", "\u{FFFD}c"]
        );
    }
}
