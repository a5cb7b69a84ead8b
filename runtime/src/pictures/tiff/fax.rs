//! The fax codings of ITU-T T.4 and T.6. The fax crate has the code tables, but its decoders lack
//! two-dimensional Group 3, and need an end-of-line code after each row.

use fax::maps::{Mode, black, mode, white};
use fax::{BitReader, slice_reader};

use super::layout::Layout;
use crate::pictures::error::PictureError;

/// An end-of-line code is at least this many zeros, and a one.
const END_OF_LINE_ZEROS: u8 = 11;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Coding {
    /// Run lengths, with each row starting at a byte.
    ModifiedHuffman,
    /// Run lengths, with an end-of-line code before each row.
    Group3,
    /// A bit after that code says whether the row is coded as in Group 3 or in Group 4.
    Group3TwoDimensional,
    /// Each row by its differences from the one above.
    Group4,
}

/// The columns at which a row changes colour, in order. It starts white.
#[derive(Default)]
struct Row(Vec<u32>);

impl Row {
    fn is_black(&self) -> bool {
        self.0.len() % 2 == 1
    }

    fn change_at(&mut self, column: u32) {
        if self.0.pop_if(|last| *last == column).is_none() {
            self.0.push(column);
        }
    }

    /// Sets the bits of the black pixels.
    fn draw(&self, width: u32, bits: &mut [u8]) {
        for run in self.0.chunks(2) {
            for column in run[0]..*run.get(1).unwrap_or(&width) {
                bits[column as usize / 8] |= 0x80 >> (column % 8);
            }
        }
    }
}

pub(super) fn decode(
    bytes: &[u8],
    coding: Coding,
    layout: &Layout,
    rows: &mut [u8],
) -> Result<(), PictureError> {
    // The tables look ahead, past the end of the last code.
    let padded = [bytes, &[0; 4]].concat();
    let (mut bits, width, mut above) = (slice_reader(&padded), layout.chunk_width, Row::default());
    for pixels in rows.chunks_exact_mut(layout.row_bytes() as usize) {
        let row = read_row(&mut bits, coding, &above, width);
        above = row.ok_or_else(|| PictureError::damaged("a row of the fax has a wrong code"))?;
        above.draw(width, pixels);
    }
    Ok(())
}

fn read_row(bits: &mut impl BitReader, coding: Coding, above: &Row, width: u32) -> Option<Row> {
    match coding {
        Coding::ModifiedHuffman => bits.consume(bits.bits_to_byte_boundary()).ok()?,
        Coding::Group3 | Coding::Group3TwoDimensional => {
            if bits.peek(END_OF_LINE_ZEROS)? == 0 {
                while !read_bit(bits)? {}
            }
        }
        // Some writers end the block early, and leave out the white rows that remain.
        Coding::Group4 if bits.peek(END_OF_LINE_ZEROS + 1)? == 1 => return Some(Row::default()),
        Coding::Group4 => return read_differences(bits, above, width),
    }
    match coding == Coding::Group3TwoDimensional && !read_bit(bits)? {
        true => read_differences(bits, above, width),
        false => read_runs(bits, width),
    }
}

fn read_bit(bits: &mut impl BitReader) -> Option<bool> {
    let bit = bits.peek(1)?;
    bits.consume(1).ok().map(|()| bit == 1)
}

fn read_runs(bits: &mut impl BitReader, width: u32) -> Option<Row> {
    let (mut row, mut column) = (Row::default(), 0);
    while column < width {
        column = read_run(bits, &mut row, column, width)?;
    }
    Some(row)
}

/// Adds a run of the row's present colour, and returns its end.
fn read_run(bits: &mut impl BitReader, row: &mut Row, start: u32, width: u32) -> Option<u32> {
    /// A code for this many pixels or more is followed by another.
    const MAKE_UP: u16 = 64;
    let mut end = start;
    loop {
        let length = if row.is_black() { black::decode(bits) } else { white::decode(bits) }?;
        end = Some(end + u32::from(length)).filter(|&end| end <= width)?;
        if length < MAKE_UP {
            row.change_at(end);
            return Some(end);
        }
    }
}

fn read_differences(bits: &mut impl BitReader, above: &Row, width: u32) -> Option<Row> {
    // At first the position is before column 0.
    let (mut row, mut position) = (Row::default(), None);
    while position < Some(width) {
        // The next change above to the other colour, and the one after it.
        let next = above.0.partition_point(|&column| Some(column) <= position);
        let next = next + usize::from((next % 2 == 1) != row.is_black());
        let [first, second] = [next, next + 1].map(|index| *above.0.get(index).unwrap_or(&width));
        let start = position.unwrap_or(0);
        position = Some(match mode::decode(bits)? {
            Mode::Pass => second,
            Mode::Vertical(shift) => {
                let column = first.checked_add_signed(shift.into());
                column.filter(|it| (start..=width).contains(it)).inspect(|&it| row.change_at(it))?
            }
            Mode::Horizontal => {
                let middle = read_run(bits, &mut row, start, width)?;
                read_run(bits, &mut row, middle, width)?
            }
            Mode::Extension | Mode::EOF => return None,
        });
    }
    Some(row)
}
