//! Converts between the compiler's offsets and the editor's.
//!
//! The compiler counts the UTF-8 bytes of a text that has lost its byte-order mark, its `#!` line
//! and its carriage returns. The editor counts the UTF-16 units of the text as it is.

use auph_vm::source::Span;

#[derive(Clone, Copy, Default)]
pub(crate) struct Range {
    pub(crate) from: usize,
    pub(crate) to: usize,
}

/// The editor's offset for each of the compiler's, the end included.
pub(crate) struct Offsets(Vec<u32>);

impl Offsets {
    /// It works backwards, because what was dropped from the start is then simply never reached.
    pub(crate) fn new(mut edited: &str, compiled: &str) -> Self {
        let mut offset = edited.encode_utf16().count() as u32;
        let mut offsets = vec![offset; compiled.len() + 1];
        for (start, character) in compiled.char_indices().rev() {
            let carriage_return = usize::from(edited.ends_with("\r\n"));
            edited = &edited[..edited.len() - character.len_utf8() - carriage_return];
            offset -= (character.len_utf16() + carriage_return) as u32;
            offsets[start..][..character.len_utf8()].fill(offset);
        }
        Self(offsets)
    }

    pub(crate) fn range(&self, span: Span) -> Range {
        let convert = |offset: u32| self.0[(offset as usize).min(self.0.len() - 1)] as usize;
        Range { from: convert(span.start), to: convert(span.end) }
    }

    pub(crate) fn to_compiler(&self, offset: u32) -> u32 {
        self.0.partition_point(|&earlier| earlier < offset).min(self.0.len() - 1) as u32
    }
}
