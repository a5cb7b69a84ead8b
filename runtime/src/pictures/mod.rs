//! Decodes an image file to the 64 by 64 greyscale picture that `$$` returns.

mod rare_tiff;
mod scaling;

use std::io::{self, Cursor};
use std::path::Path;

use auph_vm::host::Picture;
use image::metadata::Orientation;
use image::{DynamicImage, GrayImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use crate::files::PeekedFile;

const MAX_PIXELS: u64 = 200_000_000;
/// Enough for that many pixels of four floating-point channels.
const MAX_BYTES: u64 = 4 << 30;

#[derive(Debug, thiserror::Error)]
pub(crate) enum PictureError {
    #[error(transparent)]
    Unreadable(#[from] io::Error),
    #[error("it is no picture in PNG, JPEG, GIF, BMP, WebP, TIFF or PNM")]
    UnknownFormat,
    #[error("it is {0} by {1} pixels, and the most is 200 megapixels")]
    TooManyPixels(u32, u32),
    #[error("it has no pixels")]
    NoPixels,
    #[error("it is larger than {} GiB", MAX_BYTES >> 30)]
    TooLarge,
    #[error("it has been cut short")]
    Truncated,
    #[error("it is damaged, or of a kind that auph cannot decode: {0}")]
    Undecodable(String),
}

impl From<ImageError> for PictureError {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                Self::Truncated
            }
            other => Self::Undecodable(other.to_string().trim().to_owned()),
        }
    }
}

/// Detects the format from the content, not the name. An animation yields its first frame.
pub(crate) fn load(path: &Path) -> Result<Picture, PictureError> {
    let file = PeekedFile::open(path)?;
    let format = format_of(file.signature()).ok_or(PictureError::UnknownFormat)?;
    let bytes = file.read_within(MAX_BYTES)?.ok_or(PictureError::TooLarge)?;

    let (small, orientation) = match decode(&bytes, format) {
        Err(PictureError::Undecodable(cause)) if format == ImageFormat::Tiff => {
            rare_tiff::decode(bytes).unwrap_or(Err(PictureError::Undecodable(cause)))?
        }
        // The decoder would accept a truncated JPEG, and fill the rest with grey.
        Ok(_) if format == ImageFormat::Jpeg && !jpeg_has_end(&bytes) => {
            return Err(PictureError::Truncated);
        }
        decoded => decoded?,
    };
    let mut upright = DynamicImage::from(small);
    upright.apply_orientation(orientation);
    let mut picture = Picture([[0; _]; _]);
    picture.0.as_flattened_mut().copy_from_slice(upright.as_bytes());
    Ok(picture)
}

fn format_of(signature: &[u8]) -> Option<ImageFormat> {
    match signature {
        // BigTIFF, which the decoder reads but does not recognise.
        [b'I', b'I', b'+', 0, ..] | [b'M', b'M', 0, b'+', ..] => Some(ImageFormat::Tiff),
        _ => image::guess_format(signature).ok().filter(ImageFormat::reading_enabled),
    }
}

fn check_size(width: u32, height: u32) -> Result<(), PictureError> {
    match u64::from(width) * u64::from(height) {
        0 => Err(PictureError::NoPixels),
        1..=MAX_PIXELS => Ok(()),
        _ => Err(PictureError::TooManyPixels(width, height)),
    }
}

fn decode(bytes: &[u8], format: ImageFormat) -> Result<(GrayImage, Orientation), PictureError> {
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(2 * MAX_BYTES);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(limits);
    let mut decoder = reader.into_decoder()?;
    let (width, height) = decoder.dimensions();
    check_size(width, height)?;
    // Ignore damaged metadata, as the pixels may still be good.
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    Ok((scaling::of_image(&DynamicImage::from_decoder(decoder)?), orientation))
}

/// Whether an end-of-image marker follows the first scan. Earlier segments are skipped, because one
/// may hold a thumbnail with its own marker.
fn jpeg_has_end(bytes: &[u8]) -> bool {
    let mut rest = &bytes[2..];
    loop {
        rest = match *rest {
            [0xFF, 0xDA, ..] => return rest.windows(2).any(|marker| marker == [0xFF, 0xD9]),
            [0xFF, 0xC0..=0xFE, high, low, ..] => {
                rest.get(2 + usize::from(u16::from_be_bytes([high, low]))..).unwrap_or_default()
            }
            [_, ..] => &rest[1..],
            [] => return false,
        };
    }
}
