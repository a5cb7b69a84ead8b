//! Finds a picture's EXIF orientation, wherever writers put it. Damaged metadata is ignored, as the
//! pixels may still be good.

use std::io::Read;
use std::iter;

use flate2::read::ZlibDecoder;
use image::metadata::Orientation;

use super::tiff::Directory;

/// JPEG needs this before the data, and many writers keep it in other formats too.
const JPEG_PREFIX: &[u8] = b"Exif\0\0";
/// The keywords of the PNG text in which ImageMagick, GIMP and Exiv2 keep EXIF.
const PNG_KEYWORDS: [&[u8]; 2] = [b"Raw profile type exif\0", b"Raw profile type APP1\0"];
const MAX_TEXT_BYTES: u64 = 1 << 20;

pub(super) fn orientation(exif: &[u8]) -> Option<Orientation> {
    Directory::first(exif.strip_prefix(JPEG_PREFIX).unwrap_or(exif)).ok()?.orientation()
}

/// The decoder reports only an `eXIf` chunk that comes before the pixels.
pub(super) fn png_orientation(file: &[u8]) -> Option<Orientation> {
    let from_text = |(name, data): (&[u8], &[u8])| {
        let value = PNG_KEYWORDS.iter().find_map(|keyword| data.strip_prefix(*keyword))?;
        let mut text = Vec::new();
        match name {
            b"tEXt" => text.extend(value),
            b"zTXt" => {
                _ = ZlibDecoder::new(value.get(1..)?).take(MAX_TEXT_BYTES).read_to_end(&mut text)
            }
            _ => return None,
        }
        orientation(&raw_profile(str::from_utf8(&text).ok()?)?)
    };
    match png_chunks(file).find(|&(name, _)| name == b"eXIf") {
        Some((_, exif)) => orientation(exif),
        None => png_chunks(file).find_map(from_text),
    }
}

/// Each chunk's name and data.
fn png_chunks(file: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    const SIGNATURE_BYTES: usize = 8;
    let mut rest = file.get(SIGNATURE_BYTES..).unwrap_or_default();
    iter::from_fn(move || {
        let length = u32::from_be_bytes(rest.split_off(..4)?.try_into().ok()?);
        let chunk = (rest.split_off(..4)?, rest.split_off(..length as usize)?);
        rest.split_off(..4).map(|_checksum| chunk)
    })
}

/// The text has a name, a length, and then lines of hexadecimal digits.
fn raw_profile(text: &str) -> Option<Vec<u8>> {
    let digits: String = text.split_ascii_whitespace().skip(2).collect();
    (0..digits.len() / 2)
        .map(|at| u8::from_str_radix(digits.get(2 * at..2 * at + 2)?, 16).ok())
        .collect()
}
