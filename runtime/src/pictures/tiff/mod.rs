//! Decodes the first page of a TIFF.
//!
//! The decompressors are crates, but the structure is read here. The tiff crate ignores the order
//! of bits and the meaning of extra samples, and lacks palettes, Group 3 and most depths.

mod colour;
mod compression;
mod directory;
mod fax;
mod layout;
mod raster;

use self::colour::Colours;
use self::compression::Decompressor;
pub(super) use self::directory::Directory;
use self::layout::Layout;
use self::raster::Raster;
use super::error::PictureError;
use super::{Scaled, scaling};

pub(super) fn decode(file: &[u8], max_bytes: u64) -> Result<Scaled, PictureError> {
    let directory = Directory::first(file)?;
    let decompressor = Decompressor::of(&directory)?;
    let colours = Colours::of(&directory)?;
    let mut layout = Layout::of(&directory)?;
    if colours.is_subsampled() && !decompressor.upsamples() {
        layout.subsample(&directory)?;
    }
    let raster = Raster::read(&directory, layout, &decompressor, colours.channels(), max_bytes)?;
    let grey_at = |x, y| {
        let pixel = raster.pixel(x, y);
        colours.grey(|channel| raster.sample(pixel, channel))
    };
    Ok((scaling::scale(layout.width, layout.height, grey_at), directory.orientation()))
}
