//! What the usual JPEG decoder (zune-jpeg) gets wrong. It calls a kind that it lacks damaged, fills
//! a truncated picture with grey, and garbles some rare layouts.

use image::GrayImage;
use jpeg_decoder::{Decoder, PixelFormat};

use super::error::{PictureError, check_size};
use super::scaling;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    Usual,
    /// It needs [`decode_rare`].
    Rare,
}

/// Reads the segments up to the first scan.
pub(super) fn examine(bytes: &[u8]) -> Result<Layout, PictureError> {
    let unsupported = |kind: &str| Err(PictureError::unsupported(kind));
    let (mut rest, mut sampling, mut is_progressive) = (&bytes[2..], Vec::new(), false);
    loop {
        let [0xFF, marker @ 0xC0..=0xFE, high, low, ..] = *rest else {
            rest = rest.get(1..).ok_or(PictureError::Truncated)?;
            continue;
        };
        let length = usize::from(u16::from_be_bytes([high, low])).max(2);
        let (segment, after) = rest[2..].split_at_checked(length).ok_or(PictureError::Truncated)?;
        match (marker, &segment[2..]) {
            (0xC0..=0xC2, [8, _, _, _, _, _, components @ ..]) => {
                let factors = components.iter().skip(1).step_by(3);
                sampling = factors.map(|both| [both >> 4, both & 0xF]).collect();
                is_progressive = marker == 0xC2;
            }
            (0xC0..=0xC2, [bits, ..]) => return unsupported(&format!("JPEG with {bits} bits")),
            (0xC3 | 0xCB | 0xF7, _) => return unsupported("lossless JPEG"),
            (0xC9 | 0xCA, _) => return unsupported("JPEG with arithmetic coding"),
            (0xC5..=0xC7 | 0xCD..=0xCF | 0xDE, _) => return unsupported("hierarchical JPEG"),
            // Earlier segments have been skipped, because one may hold a thumbnail with its own end.
            (0xDA, _) if !after.windows(2).any(|marker| marker == [0xFF, 0xD9]) => {
                return Err(PictureError::Truncated);
            }
            (0xDA, &[in_scan, ..]) => {
                return Ok(layout(
                    &sampling,
                    is_progressive || usize::from(in_scan) == sampling.len(),
                ));
            }
            _ => {}
        }
        rest = after;
    }
}

/// `sampling` has each component's factors, across and down.
fn layout(sampling: &[[u8; 2]], has_usual_scans: bool) -> Layout {
    let is_usual = |factors: &[u8; 2]| {
        let is_within_first = factors.iter().zip(sampling[0]).all(|(&it, first)| it <= first);
        is_within_first && !factors.contains(&3) && (has_usual_scans || *factors == [1, 1])
    };
    if sampling.iter().all(is_usual) { Layout::Usual } else { Layout::Rare }
}

/// With a slower decoder, which is also less tolerant of damage. It returns any EXIF data too.
pub(super) fn decode_rare(
    bytes: &[u8],
    max_bytes: u64,
) -> Result<(GrayImage, Vec<u8>), PictureError> {
    let mut decoder = Decoder::new(bytes);
    decoder.read_info()?;
    let info = decoder.info().expect("it has just been read");
    let (width, height, channels) =
        (info.width.into(), info.height.into(), info.pixel_format.pixel_bytes());
    check_size(width, height)?;
    if u64::from(width * height) * channels as u64 > max_bytes {
        return Err(PictureError::MemoryLimit);
    }
    let samples = decoder.decode()?;
    let small = scaling::scale(width, height, |x, y| {
        let level = |channel: usize| {
            f32::from(samples[(y * width + x) as usize * channels + channel]) / 255.0
        };
        match info.pixel_format {
            PixelFormat::L8 | PixelFormat::L16 => level(0),
            PixelFormat::RGB24 => scaling::grey(&[0, 1, 2].map(level)),
            PixelFormat::CMYK32 => scaling::grey(&scaling::rgb_of_inks([0, 1, 2, 3].map(level))),
        }
    });
    Ok((small, decoder.exif_data().unwrap_or_default().to_vec()))
}
