//! Recognises a picture's format by its first bytes.

use image::ImageFormat;

use super::error::PictureError;

pub(super) fn of(signature: &[u8]) -> Result<ImageFormat, PictureError> {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Pnm, Tiff, WebP};
    let unsupported = match signature {
        // BigTIFF, which the image crate does not recognise.
        [b'I', b'I', b'+', 0, ..] | [b'M', b'M', 0, b'+', ..] => return Ok(Tiff),
        [_, _, _, _, b'f', b't', b'y', b'p', b'a', b'v', b'i', ..] => "AVIF",
        [_, _, _, _, b'f', b't', b'y', b'p', b'h', b'e', ..]
        | [_, _, _, _, b'f', b't', b'y', b'p', b'm', b'i' | b's', b'f', ..] => "HEIC",
        [0xFF, 0x0A, ..] | [_, _, _, _, b'J', b'X', b'L', b' ', ..] => "JPEG XL",
        [0xFF, 0x4F, 0xFF, 0x51, ..] | [_, _, _, _, b'j', b'P', b' ', b' ', ..] => "JPEG 2000",
        [b'8', b'B', b'P', b'S', ..] => "Photoshop's files",
        [b'%', b'P', b'D', b'F', ..] => "PDF",
        [b'P', b'F' | b'f', b'\n', ..] => "floating-point PNM",
        _ => match image::guess_format(signature) {
            Ok(format @ (Png | Jpeg | Gif | Bmp | WebP | Tiff | Pnm)) => return Ok(format),
            Ok(other) => &format!("{other:?}").to_uppercase(),
            Err(_) => return Err(PictureError::UnknownFormat),
        },
    };
    Err(PictureError::unsupported(unsupported))
}
