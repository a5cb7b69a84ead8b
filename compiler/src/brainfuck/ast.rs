//! The parsed program.

use auph_vm::source::{FileId, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Command {
    Increment,
    Decrement,
    Left,
    Right,
    Output,
    Input,
    Open,
    Close,
}

/// One command, repeated with nothing in between. A bracket is always a run of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Run {
    pub(super) command: Command,
    /// In bytes from the start of the file.
    pub(super) start: u32,
    pub(super) length: u32,
}

impl Command {
    /// `None` for a byte of a comment.
    pub(super) fn from_byte(byte: u8) -> Option<Self> {
        Some(match byte {
            b'+' => Self::Increment,
            b'-' => Self::Decrement,
            b'<' => Self::Left,
            b'>' => Self::Right,
            b'.' => Self::Output,
            b',' => Self::Input,
            b'[' => Self::Open,
            b']' => Self::Close,
            _ => return None,
        })
    }
}

impl Run {
    pub(super) fn span(self) -> Span {
        Span { file: FileId(0), start: self.start, end: self.start + self.length }
    }
}
