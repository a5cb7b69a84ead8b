//! A TIFF's samples, decompressed but still in their chunks.

use half::f16;

use super::compression::Decompressor;
use super::directory::{ByteOrder, Directory, Tag, slice};
use super::layout::{Layout, SampleFormat};
use crate::pictures::error::PictureError;

pub(super) struct Raster {
    layout: Layout,
    order: ByteOrder,
    /// The chunks, each at its full size.
    bytes: Vec<u8>,
    row_bytes: usize,
    chunk_bytes: usize,
    plane_bytes: usize,
}

/// Where a pixel's first sample is.
#[derive(Clone, Copy)]
pub(super) struct Pixel {
    row_start: usize,
    /// In samples.
    index: usize,
}

impl Raster {
    /// Reads at least the first so many channels.
    pub(super) fn read(
        directory: &Directory<'_>,
        layout: Layout,
        decompressor: &Decompressor<'_>,
        channels: u16,
        max_bytes: u64,
    ) -> Result<Self, PictureError> {
        let planes = if layout.is_planar { channels } else { 1 };
        let chunk_bytes = layout.bytes_of(layout.chunk_height);
        let plane_bytes = chunk_bytes.saturating_mul(layout.chunks_per_plane().into());
        let total = Some(plane_bytes.saturating_mul(planes.into())).filter(|&it| it <= max_bytes);
        let total =
            total.and_then(|it| isize::try_from(it).ok()).ok_or(PictureError::MemoryLimit)?;
        let mut raster = Self {
            layout,
            order: directory.order,
            bytes: vec![0; total as usize],
            row_bytes: layout.row_bytes() as usize,
            chunk_bytes: chunk_bytes as usize,
            plane_bytes: plane_bytes as usize,
        };
        let predictor = directory.number(Tag::Predictor)?.filter(|_| decompressor.has_predictor());
        let chunk = chunks(directory, &layout)?;
        let chunks = raster.bytes.chunks_exact_mut(raster.chunk_bytes);
        for (index, room) in chunks.enumerate() {
            let count = layout.rows_of((index % layout.chunks_per_plane() as usize) as u32);
            let rows = &mut room[..layout.bytes_of(count) as usize];
            decompressor.run(chunk(index)?, &layout, rows)?;
            for row in rows.chunks_exact_mut(raster.row_bytes) {
                undo_predictor(predictor, row, &layout, directory.order)?;
            }
        }
        Ok(raster)
    }

    #[inline]
    pub(super) fn pixel(&self, x: u32, y: u32) -> Pixel {
        let Layout { chunk_width, chunk_height, samples, block, .. } = self.layout;
        let chunk = y / chunk_height * self.layout.chunks_across() + x / chunk_width;
        let (x, y) = (x % chunk_width, y % chunk_height);
        let (row, index) = match block {
            None => (y, x as usize * usize::from(samples)),
            Some((across, down)) => {
                let within = y % down * across + x % across;
                (y / down, (x / across * (across * down + 2) + within) as usize)
            }
        };
        Pixel {
            row_start: chunk as usize * self.chunk_bytes + row as usize * self.row_bytes,
            index,
        }
    }

    /// From 0 to 1, unless it is a float.
    #[inline]
    pub(super) fn sample(&self, Pixel { row_start, index }: Pixel, channel: u16) -> f32 {
        let Layout { bits, format, is_planar, .. } = self.layout;
        let (plane, index) =
            if is_planar { (channel.into(), index) } else { (0, index + usize::from(channel)) };
        let row = &self.bytes[plane * self.plane_bytes + row_start..];
        let (start, end) = (index * bits as usize, (index + 1) * bits as usize);
        let (bytes, greatest) = (&row[start / 8..end.div_ceil(8)], u64::MAX >> (u64::BITS - bits));
        // Samples that are not whole bytes are packed with the high bit first.
        let value = match bits % 8 {
            0 => self.order.read(bytes),
            _ => ByteOrder::Big.read(bytes) >> (end.next_multiple_of(8) - end) & greatest,
        };
        match (format, bits) {
            (SampleFormat::Unsigned, _) => value as f32 / greatest as f32,
            (SampleFormat::Signed, _) => (value ^ 1 << (bits - 1)) as f32 / greatest as f32,
            (SampleFormat::Float, 16) => f16::from_bits(value as u16).to_f32(),
            (SampleFormat::Float, 32) => f32::from_bits(value as u32),
            (SampleFormat::Float, _) => f64::from_bits(value) as f32,
        }
    }
}

/// Gives the compressed bytes of a chunk, by its index. Some writers give no lengths.
fn chunks<'a>(
    directory: &Directory<'a>,
    layout: &Layout,
) -> Result<impl Fn(usize) -> Result<&'a [u8], PictureError> + use<'a>, PictureError> {
    let [offsets, lengths] = match layout.is_tiled {
        true => [Tag::TileOffsets, Tag::TileByteCounts],
        false => [Tag::StripOffsets, Tag::StripByteCounts],
    };
    let (file, offsets, lengths) =
        (directory.file, directory.field(offsets)?, directory.field(lengths)?);
    Ok(move |index| {
        let offset = offsets
            .get(index)
            .ok_or_else(|| PictureError::damaged("it has too few strips or tiles"))?;
        slice(
            file,
            offset,
            lengths.get(index).unwrap_or((file.len() as u64).saturating_sub(offset)),
        )
    })
}

/// A predictor stores each sample as its difference from the one to its left.
fn undo_predictor(
    predictor: Option<u32>,
    row: &mut [u8],
    layout: &Layout,
    order: ByteOrder,
) -> Result<(), PictureError> {
    let (size, samples) = (layout.bits as usize / 8, usize::from(layout.samples));
    let add_up = |row: &mut [u8], size: usize| {
        for at in (samples * size..row.len()).step_by(size) {
            let [left, here] = [at - samples * size, at].map(|at| order.read(&row[at..at + size]));
            order.write(left.wrapping_add(here), &mut row[at..at + size]);
        }
    };
    match (predictor.unwrap_or(1), layout.bits % 8) {
        (1, _) => {}
        (2, 0) => add_up(row, size),
        // For floats, a row has the highest byte of every sample first, then the next, and so on.
        (3, 0) => {
            add_up(row, 1);
            let (planes, count) = (row.to_vec(), row.len() / size);
            for (index, sample) in row.chunks_exact_mut(size).enumerate() {
                let bytes = planes[index..].iter().step_by(count);
                order.write(bytes.fold(0, |high, &byte| high << 8 | u64::from(byte)), sample);
            }
        }
        (other, _) => {
            return Err(PictureError::unsupported(format!(
                "TIFF with predictor {other} at this depth"
            )));
        }
    }
    Ok(())
}
