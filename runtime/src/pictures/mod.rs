//! Decodes an image file to the 64 by 64 greyscale picture that `$$` returns.

mod error;
mod exif;
mod format;
mod jpeg;
mod scaling;
mod tiff;

use std::io::Cursor;

use auph_vm::host::Picture;
use image::metadata::Orientation;
use image::{DynamicImage, GrayImage, ImageDecoder, ImageFormat, ImageReader, Limits};

pub use self::error::PictureError;
use self::error::check_size;

/// A picture in 64 by 64, and how to turn it upright.
type Scaled = (GrayImage, Option<Orientation>);

/// [Reads](read) a file. One that is no picture is refused by its first bytes.
#[cfg(feature = "system")]
pub(crate) fn load(path: &std::path::Path, max_bytes: u64) -> Result<Picture, PictureError> {
    let file = crate::files::PeekedFile::open(path)?;
    format::of(file.signature())?;
    read(&file.read_within(max_bytes)?.ok_or(PictureError::MemoryLimit)?, max_bytes)
}

/// Detects the format from the content. An animation yields its first frame. The file and its
/// pixels together may take `max_bytes`.
pub fn read(bytes: &[u8], max_bytes: u64) -> Result<Picture, PictureError> {
    let format = format::of(bytes)?;
    let max_bytes = max_bytes.checked_sub(bytes.len() as u64).ok_or(PictureError::MemoryLimit)?;

    let (small, orientation) = match format {
        ImageFormat::Tiff => tiff::decode(bytes, max_bytes)?,
        ImageFormat::Jpeg if jpeg::examine(bytes)? == jpeg::Layout::Rare => {
            let (small, exif) = jpeg::decode_rare(bytes, max_bytes)?;
            (small, exif::orientation(&exif))
        }
        _ => decode(bytes, format, max_bytes)?,
    };
    let mut upright = DynamicImage::from(small);
    upright.apply_orientation(orientation.unwrap_or(Orientation::NoTransforms));
    let mut picture = Picture([[0; _]; _]);
    picture.0.as_flattened_mut().copy_from_slice(upright.as_bytes());
    Ok(picture)
}

fn decode(bytes: &[u8], format: ImageFormat, max_bytes: u64) -> Result<Scaled, PictureError> {
    let mut limits = Limits::no_limits();
    limits.max_alloc = Some(max_bytes);
    let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
    reader.limits(limits);
    let mut decoder = reader.into_decoder()?;
    let (width, height) = decoder.dimensions();
    check_size(width, height)?;
    if decoder.total_bytes() > max_bytes {
        return Err(PictureError::MemoryLimit);
    }
    let orientation = match format {
        ImageFormat::Png => exif::png_orientation(bytes),
        _ => decoder.exif_metadata().ok().flatten().and_then(|it| exif::orientation(&it)),
    };
    Ok((scaling::of_image(&DynamicImage::from_decoder(decoder)?), orientation))
}
