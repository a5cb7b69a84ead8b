//! How a TIFF's samples are stored. A *chunk* is a strip or a tile, which is compressed on its own.

use super::directory::{Directory, Tag};
use crate::pictures::error::{PictureError, check_size};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum SampleFormat {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) is_tiled: bool,
    pub(super) chunk_width: u32,
    pub(super) chunk_height: u32,
    /// Whether each channel has chunks of its own.
    pub(super) is_planar: bool,
    /// For each pixel of a chunk.
    pub(super) samples: u16,
    pub(super) bits: u32,
    pub(super) format: SampleFormat,
    /// The width and height of the blocks of pixels that share their chroma. Each is stored as its
    /// lumas, and then the two chromas.
    pub(super) block: Option<(u32, u32)>,
}

impl Layout {
    pub(super) fn of(directory: &Directory<'_>) -> Result<Self, PictureError> {
        let (width, height) =
            (directory.required(Tag::ImageWidth)?, directory.required(Tag::ImageLength)?);
        check_size(width, height)?;
        let tile_width = directory.number(Tag::TileWidth)?;
        let (chunk_width, chunk_height) = match tile_width {
            Some(tile_width) => (tile_width, directory.required(Tag::TileLength)?),
            None => (width, directory.number(Tag::RowsPerStrip)?.unwrap_or(height).min(height)),
        };
        let is_planar = directory.number(Tag::PlanarConfiguration)? == Some(2);
        let samples =
            if is_planar { 1 } else { directory.number(Tag::SamplesPerPixel)?.unwrap_or(1) };
        let (1.., 1.., Ok(samples @ 1..)) = (chunk_width, chunk_height, u16::try_from(samples))
        else {
            return Err(PictureError::damaged("its strips or tiles are empty"));
        };
        check_size(chunk_width, chunk_height)?;
        let (bits, format) = sample_type(directory)?;
        Ok(Self {
            width,
            height,
            is_tiled: tile_width.is_some(),
            chunk_width,
            chunk_height,
            is_planar,
            samples,
            bits,
            format,
            block: None,
        })
    }

    /// For YCbCr. A plane of luma alone has no blocks.
    pub(super) fn subsample(&mut self, directory: &Directory<'_>) -> Result<(), PictureError> {
        let factors = directory.field(Tag::YCbCrSubSampling)?;
        let [across @ (1 | 2 | 4), down @ (1 | 2 | 4)] =
            [0, 1].map(|it| factors.get(it).unwrap_or(2))
        else {
            return Err(PictureError::damaged("its subsampling is impossible"));
        };
        self.block =
            (self.samples == 3 && across * down > 1).then_some((across as u32, down as u32));
        Ok(())
    }

    /// Of a row of pixels in a chunk, or of blocks.
    pub(super) fn row_bytes(&self) -> u64 {
        let samples = match self.block {
            Some((across, down)) => {
                u64::from(self.chunk_width.div_ceil(across)) * u64::from(across * down + 2)
            }
            None => u64::from(self.chunk_width) * u64::from(self.samples),
        };
        (samples * u64::from(self.bits)).div_ceil(8)
    }

    /// Of so many rows of pixels.
    pub(super) fn bytes_of(&self, rows: u32) -> u64 {
        self.row_bytes() * u64::from(rows.div_ceil(self.block.map_or(1, |(_, down)| down)))
    }

    pub(super) fn chunks_across(&self) -> u32 {
        self.width.div_ceil(self.chunk_width)
    }

    pub(super) fn chunks_per_plane(&self) -> u32 {
        self.chunks_across() * self.height.div_ceil(self.chunk_height)
    }

    /// How many rows of a plane's chunk are in the picture.
    pub(super) fn rows_of(&self, chunk: u32) -> u32 {
        self.chunk_height.min(self.height - chunk / self.chunks_across() * self.chunk_height)
    }
}

fn sample_type(directory: &Directory<'_>) -> Result<(u32, SampleFormat), PictureError> {
    let bits = directory.number(Tag::BitsPerSample)?.unwrap_or(1);
    if directory.field(Tag::BitsPerSample)?.numbers().any(|other| other != u64::from(bits)) {
        return Err(PictureError::unsupported("TIFF whose channels differ in depth"));
    }
    let format = match (directory.number(Tag::SampleFormat)?.unwrap_or(1), bits) {
        (1 | 4, 1..=32 | 64) => SampleFormat::Unsigned,
        (2, 1..=32 | 64) => SampleFormat::Signed,
        (3, 16 | 32 | 64) => SampleFormat::Float,
        (5 | 6, _) => return Err(PictureError::unsupported("TIFF of complex numbers")),
        _ => {
            return Err(PictureError::unsupported(format!(
                "TIFF with such samples of {bits} bits"
            )));
        }
    };
    Ok((bits, format))
}
