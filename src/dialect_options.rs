//! The options that choose a Brainfuck dialect.

use std::num::NonZeroU64;

use auph_vm::dialect::{CellWidth, Dialect, EndOfInput};
use clap::{Args, ValueEnum};

#[derive(Args, Clone, Copy)]
pub(crate) struct DialectOptions {
    /// The width of a Brainfuck cell [default: 8]
    #[arg(long, value_name = "BITS")]
    cell_bits: Option<CellBits>,

    /// What Brainfuck's `,` leaves in the cell at the end of input [default: unchanged]
    #[arg(long, value_name = "VALUE")]
    eof: Option<Eof>,

    /// How many cells Brainfuck has, from the start rightwards [default: 1048576]
    #[arg(long, value_name = "N")]
    cells: Option<NonZeroU64>,
}

#[derive(Clone, Copy, ValueEnum)]
enum CellBits {
    #[value(name = "8")]
    Bits8,
    #[value(name = "16")]
    Bits16,
    #[value(name = "32")]
    Bits32,
    #[value(name = "64")]
    Bits64,
}

#[derive(Clone, Copy, ValueEnum)]
enum Eof {
    Unchanged,
    Zero,
    MinusOne,
}

impl DialectOptions {
    /// `base`, with the options that were given in place of its choices.
    pub(crate) fn applied_to(self, base: Dialect) -> Dialect {
        let cell_width = self.cell_bits.map_or(base.cell_width, |bits| match bits {
            CellBits::Bits8 => CellWidth::Bits8,
            CellBits::Bits16 => CellWidth::Bits16,
            CellBits::Bits32 => CellWidth::Bits32,
            CellBits::Bits64 => CellWidth::Bits64,
        });
        let end_of_input = self.eof.map_or(base.end_of_input, |eof| match eof {
            Eof::Unchanged => EndOfInput::Unchanged,
            Eof::Zero => EndOfInput::Zero,
            Eof::MinusOne => EndOfInput::MinusOne,
        });
        Dialect { cell_width, end_of_input, cells: self.cells.unwrap_or(base.cells) }
    }
}
