//! Decodes the kinds of TIFF that the image crate rejects, using the tiff crate directly: palettes,
//! grey of any depth or with alpha, and YCbCr.

use std::io::Cursor;

use image::GrayImage;
use image::metadata::Orientation;
use tiff::ColorType;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::{PhotometricInterpretation, Tag};

use super::{MAX_BYTES, PictureError, check_size, scaling};

type Decoded = Result<(GrayImage, Orientation), PictureError>;

/// `None` if this cannot read it either.
pub(super) fn decode(mut bytes: Vec<u8>) -> Option<Decoded> {
    let palette = take_palette(&mut bytes);
    let mut limits = Limits::default();
    limits.decoding_buffer_size = usize::try_from(MAX_BYTES).unwrap_or(usize::MAX);
    limits.intermediate_buffer_size = limits.decoding_buffer_size;
    let mut decoder = Decoder::new(Cursor::new(bytes)).ok()?.with_limits(limits);
    let (width, height) = decoder.dimensions().ok()?;
    if let Err(error) = check_size(width, height) {
        return Some(Err(error));
    }
    let orientation =
        decoder.get_tag_unsigned(Tag::Orientation).ok().and_then(Orientation::from_exif);

    // For YCbCr, only the luma channel is needed.
    let (bits, channels, used) = match decoder.colortype().ok()? {
        ColorType::Gray(bits) => (bits, 1, 1),
        ColorType::Multiband { bit_depth, num_samples } => (bit_depth, num_samples.into(), 2),
        ColorType::YCbCr(bits) => (bits, 3, 1),
        ColorType::RGB(bits) => (bits, 3, 3),
        ColorType::RGBA(bits) => (bits, 4, 4),
        _ => return None,
    };
    let mut data = DecodingResult::U8(Vec::new());
    let layout = decoder.read_image_to_buffer(&mut data).ok()?;
    let (row_bytes, plane_bytes) = (layout.row_stride?.get(), layout.plane_stride?.get());
    let bit_of = |x: u32, y: u32, channel: usize| {
        let (plane, index) = match layout.planes {
            1 => (0, x as usize * channels + channel),
            _ => (channel, x as usize),
        };
        8 * (plane * plane_bytes + y as usize * row_bytes) + index * usize::from(bits)
    };
    sample(&data, bits, bit_of(width - 1, height - 1, used - 1))?;

    let small = scaling::scale(width, height, |x, y| {
        let value = |channel| sample(&data, bits, bit_of(x, y, channel)).unwrap_or(0.0);
        let mut values =
            [0, 1, 2, 3].map(|channel| if channel < used { value(channel) } else { 0.0 });
        if let Some(greys) = &palette {
            values[0] =
                greys[(values[0].clamp(0.0, 1.0) * (greys.len() - 1) as f32).round() as usize];
        }
        scaling::grey(&values[..used])
    });
    Some(Ok((small, orientation.unwrap_or(Orientation::NoTransforms))))
}

/// The sample that starts at bit `at`, scaled to the range 0 to 1.
fn sample(data: &DecodingResult, bits: u8, at: usize) -> Option<f32> {
    let index = at / usize::from(bits.max(1));
    Some(match (data, bits) {
        (DecodingResult::U8(bytes), 1 | 2 | 4 | 8) => {
            let max = u8::MAX >> (8 - bits);
            f32::from(bytes.get(at / 8)? >> (8 - bits - at as u8 % 8) & max) / f32::from(max)
        }
        (DecodingResult::U16(samples), 16) => f32::from(*samples.get(index)?) / f32::from(u16::MAX),
        (DecodingResult::U32(samples), 32) => *samples.get(index)? as f32 / u32::MAX as f32,
        (DecodingResult::U64(samples), 64) => *samples.get(index)? as f32 / u64::MAX as f32,
        (DecodingResult::F16(samples), 16) => samples.get(index)?.to_f32(),
        (DecodingResult::F32(samples), 32) => *samples.get(index)?,
        (DecodingResult::F64(samples), 64) => *samples.get(index)? as f32,
        _ => return None,
    })
}

/// Returns the grey level of each palette entry. The decoder rejects palettes, so this also
/// relabels the file as greyscale, which makes the decoder return the raw indices.
fn take_palette(bytes: &mut [u8]) -> Option<Vec<f32>> {
    let mut decoder = Decoder::new(Cursor::new(&*bytes)).ok()?;
    let colours = decoder.get_tag_u16_vec(Tag::ColorMap).ok()?;
    let directory = usize::try_from(decoder.ifd_pointer()?.0).ok()?;

    let encode = if bytes.starts_with(b"II") { u16::to_le_bytes } else { u16::to_be_bytes };
    let is_big_tiff = bytes[2..4] == encode(43);
    let (count_bytes, entry_bytes, value_at) = if is_big_tiff { (8, 20, 12) } else { (2, 12, 8) };
    let mut entries = bytes.get_mut(directory + count_bytes..)?.chunks_exact_mut(entry_bytes);
    let entry = entries
        .find(|entry| entry.starts_with(&encode(Tag::PhotometricInterpretation.to_u16())))?;
    let value = &mut entry[value_at..value_at + 2];
    let count = colours.len() / 3;
    if *value != encode(PhotometricInterpretation::RGBPalette.to_u16()) || count == 0 {
        return None;
    }
    value.copy_from_slice(&encode(PhotometricInterpretation::BlackIsZero.to_u16()));

    let level = |index: usize| f32::from(colours[index]) / f32::from(u16::MAX);
    Some(
        (0..count)
            .map(|at| scaling::grey(&[0, 1, 2].map(|part| level(part * count + at))))
            .collect(),
    )
}
