//! Why a picture cannot be read.

use std::fmt::Display;
use std::io;

use image::ImageError;

const MAX_PIXELS: u64 = 200_000_000;

#[derive(Debug, thiserror::Error)]
pub enum PictureError {
    #[error(transparent)]
    Unreadable(#[from] io::Error),
    #[error("it is no picture in PNG, JPEG, GIF, BMP, WebP, TIFF or PNM")]
    UnknownFormat,
    /// The file may well be sound.
    #[error("auph does not support {0}; save it as PNG")]
    Unsupported(String),
    #[error("it is {0} by {1} pixels, and the most is 200 megapixels")]
    TooManyPixels(u32, u32),
    #[error("it has no pixels")]
    NoPixels,
    #[error("it needs more memory than the limit")]
    MemoryLimit,
    #[error("it has been cut short")]
    Truncated,
    #[error("it is damaged: {0}")]
    Damaged(String),
}

impl PictureError {
    pub(super) fn damaged(cause: impl Display) -> Self {
        Self::Damaged(cause.to_string().trim().to_owned())
    }

    pub(super) fn unsupported(kind: impl Display) -> Self {
        Self::Unsupported(kind.to_string())
    }
}

impl From<ImageError> for PictureError {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::IoError(error) if error.kind() == io::ErrorKind::UnexpectedEof => {
                Self::Truncated
            }
            ImageError::Limits(_) => Self::MemoryLimit,
            ImageError::Unsupported(error) => {
                Self::unsupported(format!("this kind of {} ({error})", error.format_hint()))
            }
            other => Self::damaged(other),
        }
    }
}

impl From<jpeg_decoder::Error> for PictureError {
    fn from(error: jpeg_decoder::Error) -> Self {
        match error {
            jpeg_decoder::Error::Unsupported(_) => {
                Self::unsupported(format!("this kind of JPEG ({error})"))
            }
            other => Self::damaged(other),
        }
    }
}

pub(super) fn check_size(width: u32, height: u32) -> Result<(), PictureError> {
    match u64::from(width) * u64::from(height) {
        0 => Err(PictureError::NoPixels),
        1..=MAX_PIXELS => Ok(()),
        _ => Err(PictureError::TooManyPixels(width, height)),
    }
}
