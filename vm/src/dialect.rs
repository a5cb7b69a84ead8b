//! The choices on which Brainfuck implementations differ. They are fixed when compiling.

use std::num::NonZeroU64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub cell_width: CellWidth,
    pub end_of_input: EndOfInput,
    /// From the starting cell rightwards, that cell included.
    pub cells: NonZeroU64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum CellWidth {
    Bits8 = 8,
    Bits16 = 16,
    Bits32 = 32,
    Bits64 = 64,
}

/// What `,` leaves in the cell when there is no more input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EndOfInput {
    Unchanged,
    Zero,
    MinusOne,
}

impl Default for Dialect {
    fn default() -> Self {
        let cells = const { NonZeroU64::new(1 << 20).unwrap() };
        Self { cell_width: CellWidth::Bits8, end_of_input: EndOfInput::Unchanged, cells }
    }
}

impl CellWidth {
    pub fn bits(self) -> u8 {
        self as u8
    }
}
