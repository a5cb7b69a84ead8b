//! The encoding of the sections' contents: code, source files and assets.

use super::module::{Asset, AssetKind, Code, Function, InlinedCall, InlinedId, Origin, Pools};
use super::wire::{DecodeError, Reader, Wire, wire_checked, wire_enum, wire_struct};
use crate::dialect::{CellWidth, Dialect, EndOfInput};
use crate::integers::Weights;
use crate::language::Language;
use crate::source::{FileId, LineIndex, SourceFile, Span};

wire_enum!(AssetKind "kind of asset" { 0 => ArrowTexture, 1 => DashTexture, 2 => Sound });
wire_struct!(Asset { kind, arrow, bytes });

wire_enum!(CellWidth "cell width" { 0 => Bits8, 1 => Bits16, 2 => Bits32, 3 => Bits64 });
wire_enum!(EndOfInput "end of input" { 0 => Unchanged, 1 => Zero, 2 => MinusOne });
wire_struct!(Dialect { cell_width, end_of_input, cells });

wire_struct!(Weights { 0 });
wire_struct!(FileId { 0 });
wire_checked!(InlinedId "inlined call": index, |index| Some(Self::new(index)));

/// Leaves out the numerals, which have a section of their own.
impl Wire for Pools {
    fn write(&self, out: &mut Vec<u8>) {
        self.globals.write(out);
        self.names.write(out);
        self.weights.write(out);
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let (globals, names, weights) = (reader.read()?, reader.read()?, reader.read()?);
        Ok(Self { globals, names, weights, numerals: Vec::new() })
    }
}

/// Leaves out the pools, which have a section of their own.
impl Wire for Code {
    fn write(&self, out: &mut Vec<u8>) {
        self.functions.write(out);
        self.inlined.write(out);
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok(Self { functions: reader.read()?, inlined: reader.read()?, pools: Pools::default() })
    }
}

impl Wire for Function {
    fn write(&self, out: &mut Vec<u8>) {
        self.name.write(out);
        self.registers.write(out);
        self.instructions.write(out);
        let mut previous = 0;
        for origin in &self.origins {
            write_origin(*origin, previous, out);
            previous = origin.span.start;
        }
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let (name, registers) = (reader.read()?, reader.read()?);
        let instructions: Vec<_> = reader.read()?;
        let mut origins: Vec<Origin> = Vec::with_capacity(instructions.len());
        for _ in &instructions {
            let previous = origins.last().map_or(0, |origin| origin.span.start);
            origins.push(read_origin(reader, previous)?);
        }
        Ok(Self { name, registers, instructions, origins })
    }
}

impl Wire for InlinedCall {
    fn write(&self, out: &mut Vec<u8>) {
        self.callee.write(out);
        write_origin(self.call, 0, out);
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Ok(Self { callee: reader.read()?, call: read_origin(reader, 0)? })
    }
}

/// The start is stored as its distance from the `previous` one, which is nearly always small.
fn write_origin(Origin { span, inside }: Origin, previous: u32, out: &mut Vec<u8>) {
    span.file.write(out);
    (i64::from(span.start) - i64::from(previous)).write(out);
    (span.end - span.start).write(out);
    inside.write(out);
}

fn read_origin(reader: &mut Reader<'_>, previous: u32) -> Result<Origin, DecodeError> {
    const INVALID: DecodeError = DecodeError::Invalid("source span");
    let file = reader.read()?;
    let start = reader.read::<i64>()?.saturating_add(previous.into());
    let start = u32::try_from(start).map_err(|_| INVALID)?;
    let end = start.checked_add(reader.read()?).ok_or(INVALID)?;
    Ok(Origin { span: Span { file, start, end }, inside: reader.read()? })
}

/// A file holds its text or, if it is stripped, its outline.
impl Wire for SourceFile {
    fn write(&self, out: &mut Vec<u8>) {
        self.name.write(out);
        self.text.write(out);
        if self.text.is_none() {
            write_ascending(&self.index.line_starts, out);
            write_ascending(&self.index.continuations, out);
        }
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        let name: String = reader.read()?;
        match reader.read::<Option<String>>()? {
            Some(text) if text.len() as u64 > Self::MAX_BYTES as u64 => {
                Err(DecodeError::Invalid("source file"))
            }
            Some(text) => Ok(Self::new(name, text)),
            None => {
                let line_starts = read_ascending(reader)?;
                let continuations = read_ascending(reader)?;
                Ok(Self { name, text: None, index: LineIndex { line_starts, continuations } })
            }
        }
    }
}

/// Positive offsets in strictly ascending order, stored as the gaps between them.
fn write_ascending(offsets: &[u32], out: &mut Vec<u8>) {
    let mut previous = 0;
    let gap = |&offset: &u32| offset - std::mem::replace(&mut previous, offset);
    offsets.iter().map(gap).collect::<Vec<_>>().write(out);
}

fn read_ascending(reader: &mut Reader<'_>) -> Result<Vec<u32>, DecodeError> {
    let mut offset = 0_u32;
    let advance = |gap: u32| {
        offset = offset
            .checked_add(gap)
            .filter(|_| gap > 0)
            .ok_or(DecodeError::Invalid("line table"))?;
        Ok(offset)
    };
    reader.read::<Vec<u32>>()?.into_iter().map(advance).collect()
}

impl Wire for Language {
    fn write(&self, out: &mut Vec<u8>) {
        out.push(self.tag());
    }

    fn read(reader: &mut Reader<'_>) -> Result<Self, DecodeError> {
        Self::from_tag(reader.byte()?).ok_or(DecodeError::Unknown("language"))
    }
}
