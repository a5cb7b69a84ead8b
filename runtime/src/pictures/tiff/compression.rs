//! Decompresses a TIFF's chunks.

use std::borrow::Cow;
use std::io::Read;

use flate2::read::ZlibDecoder;
use ruzstd::decoding::StreamingDecoder;
use weezl::decode::Configuration;
use weezl::{BitOrder, LzwStatus};
use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::options::DecoderOptions;

use super::directory::{Directory, Tag};
use super::fax::{self, Coding};
use super::layout::Layout;
use crate::pictures::error::PictureError;

#[derive(Clone, Copy)]
enum Method<'a> {
    None,
    Fax(Coding),
    Lzw,
    Jpeg { tables: &'a [u8] },
    Deflate,
    PackBits,
    Zstandard,
}

pub(super) struct Decompressor<'a> {
    method: Method<'a>,
    is_low_bit_first: bool,
}

impl<'a> Decompressor<'a> {
    pub(super) fn of(directory: &Directory<'a>) -> Result<Self, PictureError> {
        let is_two_dimensional = directory.number(Tag::T4Options)?.is_some_and(|it| it & 1 == 1);
        let method = match directory.number(Tag::Compression)?.unwrap_or(1) {
            1 => Method::None,
            2 => Method::Fax(Coding::ModifiedHuffman),
            3 if is_two_dimensional => Method::Fax(Coding::Group3TwoDimensional),
            3 => Method::Fax(Coding::Group3),
            4 => Method::Fax(Coding::Group4),
            5 => Method::Lzw,
            7 => Method::Jpeg { tables: directory.field(Tag::JpegTables)?.bytes },
            8 | 32946 => Method::Deflate,
            32773 => Method::PackBits,
            50000 => Method::Zstandard,
            other => return Err(unsupported(other)),
        };
        Ok(Self { method, is_low_bit_first: directory.number(Tag::FillOrder)? == Some(2) })
    }

    /// Whether it gives every pixel its own chroma.
    pub(super) fn upsamples(&self) -> bool {
        matches!(self.method, Method::Jpeg { .. })
    }

    /// With the other methods, readers ignore the field.
    pub(super) fn has_predictor(&self) -> bool {
        matches!(self.method, Method::Lzw | Method::Deflate | Method::Zstandard)
    }

    /// Fills `rows`, which is all zero. The chunk may have more.
    pub(super) fn run(
        &self,
        chunk: &[u8],
        layout: &Layout,
        rows: &mut [u8],
    ) -> Result<(), PictureError> {
        let reversed = || chunk.iter().map(|byte| byte.reverse_bits()).collect();
        let bytes =
            if self.is_low_bit_first { Cow::Owned(reversed()) } else { Cow::Borrowed(chunk) };
        let mut fill_from =
            |reader: &mut dyn Read| reader.read_exact(rows).map_err(PictureError::damaged);
        match self.method {
            Method::None => fill_from(&mut &*bytes).map_err(|_| PictureError::Truncated),
            Method::Deflate => fill_from(&mut ZlibDecoder::new(&*bytes)),
            Method::Zstandard => {
                fill_from(&mut StreamingDecoder::new(&*bytes).map_err(PictureError::damaged)?)
            }
            Method::Fax(coding) => fax::decode(&bytes, coding, layout, rows),
            Method::Lzw => lzw(&bytes, rows),
            Method::PackBits => pack_bits(&bytes, rows).ok_or_else(too_few_pixels),
            Method::Jpeg { tables } => jpeg(tables, chunk, layout, rows),
        }
    }
}

fn unsupported(method: u32) -> PictureError {
    let name = match method {
        6 => "the old kind of JPEG",
        34661 => "JBIG",
        33003 | 33005 | 34712 => "JPEG 2000",
        34887 => "LERC",
        34925 => "LZMA",
        50001 => "WebP",
        50002 | 52546 => "JPEG XL",
        _ => &format!("method {method}"),
    };
    PictureError::unsupported(format!("TIFF that is compressed with {name}"))
}

fn too_few_pixels() -> PictureError {
    PictureError::damaged("a strip or a tile has too few pixels")
}

fn lzw(mut bytes: &[u8], mut rows: &mut [u8]) -> Result<(), PictureError> {
    let configuration = match bytes {
        // Writers from before TIFF 6.0 put the low bit first, which shows in the first clear code.
        [0, second, ..] if second & 1 == 1 => Configuration::new(BitOrder::Lsb, 8),
        _ => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
    };
    let mut decoder = configuration.with_yield_on_full_buffer(true).build();
    while !rows.is_empty() {
        let result = decoder.decode_bytes(bytes, rows);
        (bytes, rows) = (&bytes[result.consumed_in..], &mut rows[result.consumed_out..]);
        if !rows.is_empty()
            && !matches!(result.status.map_err(PictureError::damaged)?, LzwStatus::Ok)
        {
            return Err(too_few_pixels());
        }
    }
    Ok(())
}

fn pack_bits(mut bytes: &[u8], mut rows: &mut [u8]) -> Option<()> {
    while !rows.is_empty() {
        let header = *bytes.split_off_first()? as i8;
        let length = rows.len().min(usize::from(header.unsigned_abs()) + 1);
        match header {
            0.. => rows.split_off_mut(..length)?.copy_from_slice(bytes.split_off(..length)?),
            -127..0 => rows.split_off_mut(..length)?.fill(*bytes.split_off_first()?),
            i8::MIN => {}
        }
    }
    Some(())
}

/// The samples stay in their own colour space, which only the TIFF's fields name.
fn jpeg(tables: &[u8], chunk: &[u8], layout: &Layout, rows: &mut [u8]) -> Result<(), PictureError> {
    if layout.bits != 8 {
        return Err(PictureError::unsupported(format!("JPEG with {} bits", layout.bits)));
    }
    // The tables are a JPEG of their own, so its end and the chunk's start are dropped.
    let file = match (tables, chunk) {
        ([tables @ .., 0xFF, 0xD9], [0xFF, 0xD8, scan @ ..]) => [tables, scan].concat(),
        _ => chunk.to_vec(),
    };
    let options = DecoderOptions::default()
        .set_max_width(layout.chunk_width as usize)
        .set_max_height(layout.chunk_height.next_multiple_of(16) as usize);
    let mut decoder = JpegDecoder::new_with_options(ZCursor::new(file), options);
    decoder.decode_headers().map_err(PictureError::damaged)?;
    let shape = decoder.info().map(|info| (info.width.into(), info.components.into()));
    let colours =
        decoder.input_colorspace().filter(|_| shape == Some((layout.chunk_width, layout.samples)));
    decoder.set_options(options.jpeg_set_out_colorspace(colours.ok_or_else(too_few_pixels)?));
    let samples = decoder.decode().map_err(PictureError::damaged)?;
    rows.copy_from_slice(samples.get(..rows.len()).ok_or_else(too_few_pixels)?);
    Ok(())
}
