//! An image file directory: the tagged fields of a TIFF's page. EXIF has the same form.

use image::metadata::Orientation;

use crate::pictures::error::PictureError;

#[derive(Clone, Copy, Debug)]
pub(super) enum Tag {
    ImageWidth = 256,
    ImageLength = 257,
    BitsPerSample = 258,
    Compression = 259,
    PhotometricInterpretation = 262,
    FillOrder = 266,
    StripOffsets = 273,
    Orientation = 274,
    SamplesPerPixel = 277,
    RowsPerStrip = 278,
    StripByteCounts = 279,
    PlanarConfiguration = 284,
    T4Options = 292,
    Predictor = 317,
    ColorMap = 320,
    TileWidth = 322,
    TileLength = 323,
    TileOffsets = 324,
    TileByteCounts = 325,
    InkSet = 332,
    ExtraSamples = 338,
    SampleFormat = 339,
    JpegTables = 347,
    YCbCrSubSampling = 530,
    ReferenceBlackWhite = 532,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// An integer of up to eight bytes.
    #[inline]
    pub(super) fn read(self, bytes: &[u8]) -> u64 {
        let append = |high: u64, &byte: &u8| high << 8 | u64::from(byte);
        match self {
            Self::Little => bytes.iter().rfold(0, append),
            Self::Big => bytes.iter().fold(0, append),
        }
    }

    pub(super) fn write(self, value: u64, bytes: &mut [u8]) {
        bytes.copy_from_slice(&value.to_le_bytes()[..bytes.len()]);
        if self == Self::Big {
            bytes.reverse();
        }
    }
}

pub(in crate::pictures) struct Directory<'a> {
    pub(super) file: &'a [u8],
    pub(super) order: ByteOrder,
    /// The size of an offset: 4, or 8 in BigTIFF.
    word_bytes: usize,
    entries: &'a [u8],
}

/// A field's values, as they are stored.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) bytes: &'a [u8],
    value_bytes: usize,
    order: ByteOrder,
}

impl Field<'_> {
    /// A fraction counts as two numbers.
    pub(super) fn get(self, index: usize) -> Option<u64> {
        self.bytes.chunks_exact(self.value_bytes).nth(index).map(|bytes| self.order.read(bytes))
    }

    pub(super) fn numbers(self) -> impl Iterator<Item = u64> {
        (0..).map_while(move |index| self.get(index))
    }
}

pub(super) fn slice(file: &[u8], offset: u64, length: u64) -> Result<&[u8], PictureError> {
    let range = usize::try_from(offset).ok().zip(usize::try_from(length).ok());
    range
        .and_then(|(offset, length)| file.get(offset..)?.get(..length))
        .ok_or(PictureError::Truncated)
}

impl<'a> Directory<'a> {
    pub(in crate::pictures) fn first(file: &'a [u8]) -> Result<Self, PictureError> {
        let order = if file.starts_with(b"II") { ByteOrder::Little } else { ByteOrder::Big };
        let number =
            |offset, length| Ok::<_, PictureError>(order.read(slice(file, offset, length)?));
        let (word_bytes, count_bytes) = match number(2, 2)? {
            42 => (4, 2),
            43 => (8, 8),
            _ => return Err(PictureError::UnknownFormat),
        };
        let offset = number(word_bytes, word_bytes)?;
        let length = number(offset, count_bytes)?.saturating_mul(4 + 2 * word_bytes);
        let entries = slice(file, offset + count_bytes, length)?;
        Ok(Self { file, order, word_bytes: word_bytes as usize, entries })
    }

    /// An absent field has no values.
    pub(super) fn field(&self, tag: Tag) -> Result<Field<'a>, PictureError> {
        let Self { file, order, word_bytes, entries } = *self;
        let mut entries = entries.chunks_exact(4 + 2 * word_bytes);
        let Some(entry) = entries.find(|entry| order.read(&entry[..2]) == tag as u64) else {
            return Ok(Field { bytes: &[], value_bytes: 1, order });
        };
        // The types are bytes, shorts, longs, fractions of two longs, and 64-bit integers.
        let (value_bytes, parts) = match order.read(&entry[2..4]) {
            1 | 6 | 7 => (1, 1),
            3 | 8 => (2, 1),
            4 | 9 => (4, 1),
            5 => (4, 2),
            16 | 17 => (8, 1),
            _ => return Err(PictureError::damaged(format!("its {tag:?} is of the wrong type"))),
        };
        let (count, value) = entry[4..].split_at(word_bytes);
        let length = order.read(count).saturating_mul(value_bytes * parts);
        let bytes = slice(value, 0, length).or_else(|_| slice(file, order.read(value), length))?;
        Ok(Field { bytes, value_bytes: value_bytes as usize, order })
    }

    /// The field's first value, or at most the greatest that fits.
    pub(super) fn number(&self, tag: Tag) -> Result<Option<u32>, PictureError> {
        Ok(self.field(tag)?.get(0).map(|value| value.try_into().unwrap_or(u32::MAX)))
    }

    pub(super) fn required(&self, tag: Tag) -> Result<u32, PictureError> {
        self.number(tag)?.ok_or_else(|| PictureError::damaged(format!("it has no {tag:?}")))
    }

    pub(in crate::pictures) fn orientation(&self) -> Option<Orientation> {
        Orientation::from_exif(self.number(Tag::Orientation).ok()??.try_into().ok()?)
    }
}
