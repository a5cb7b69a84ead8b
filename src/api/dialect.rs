//! The choices on which Brainfuck implementations differ.

use std::num::NonZeroU64;

use auph_vm::dialect;

/// A Brainfuck dialect. Each choice has the meaning and default of the command's flag of the same
/// name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Dialect(pub(super) dialect::Dialect);

/// The width of a Brainfuck cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellBits {
    /// From 0 to 255.
    U8,
    /// From 0 to 65,535.
    U16,
    /// From 0 to 2^32-1.
    U32,
    /// From 0 to 2^64-1.
    U64,
}

/// What Brainfuck's `,` does at the end of input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Eof {
    /// Leaves the cell as it is.
    Unchanged,
    /// Stores 0.
    Zero,
    /// Stores the cell's highest value.
    MinusOne,
}

impl Dialect {
    /// Sets the width of a cell.
    pub fn cell_bits(mut self, bits: CellBits) -> Self {
        self.0.cell_width = match bits {
            CellBits::U8 => dialect::CellWidth::Bits8,
            CellBits::U16 => dialect::CellWidth::Bits16,
            CellBits::U32 => dialect::CellWidth::Bits32,
            CellBits::U64 => dialect::CellWidth::Bits64,
        };
        self
    }

    /// Sets what `,` does at the end of input.
    pub fn eof(mut self, eof: Eof) -> Self {
        self.0.end_of_input = match eof {
            Eof::Unchanged => dialect::EndOfInput::Unchanged,
            Eof::Zero => dialect::EndOfInput::Zero,
            Eof::MinusOne => dialect::EndOfInput::MinusOne,
        };
        self
    }

    /// Sets how many cells there are from the start rightwards.
    pub fn cells(mut self, cells: NonZeroU64) -> Self {
        self.0.cells = cells;
        self
    }
}
