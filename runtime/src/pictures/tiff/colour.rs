//! What a TIFF's samples mean, as greys over white.

use super::directory::{Directory, Tag};
use crate::pictures::error::PictureError;
use crate::pictures::scaling::{grey, rgb_of_inks};

enum Model {
    WhiteIsZero,
    BlackIsZero,
    Rgb,
    /// The grey of each entry.
    Palette(Vec<f32>),
    Cmyk,
    /// Only the luma is read. These are its values for black and for white.
    YCbCr([f32; 2]),
}

#[derive(Clone, Copy)]
struct Alpha {
    channel: u16,
    is_premultiplied: bool,
}

pub(super) struct Colours {
    model: Model,
    alpha: Option<Alpha>,
}

impl Model {
    fn of(directory: &Directory<'_>, samples: u32) -> Result<Self, PictureError> {
        // Scanners' faxes often lack the field.
        let default = match (samples, directory.number(Tag::Compression)?) {
            (_, Some(2..=4)) => 0,
            (3.., _) => 2,
            _ => 1,
        };
        let kind = match directory.number(Tag::PhotometricInterpretation)?.unwrap_or(default) {
            0 => return Ok(Self::WhiteIsZero),
            1 | 4 => return Ok(Self::BlackIsZero),
            2 => return Ok(Self::Rgb),
            3 => return palette(directory).map(Self::Palette),
            5 if directory.number(Tag::InkSet)?.unwrap_or(1) == 1 => return Ok(Self::Cmyk),
            6 => return luma_range(directory).map(Self::YCbCr),
            5 => "inks other than CMYK",
            8..=10 => "L*a*b* colour",
            32803 | 34892 => "a camera's raw samples",
            other => &format!("colour model {other}"),
        };
        Err(PictureError::unsupported(format!("TIFF in {kind}")))
    }

    fn channels(&self) -> u16 {
        match self {
            Self::WhiteIsZero | Self::BlackIsZero | Self::Palette(_) => 1,
            Self::Rgb | Self::YCbCr(_) => 3,
            Self::Cmyk => 4,
        }
    }
}

impl Colours {
    pub(super) fn of(directory: &Directory<'_>) -> Result<Self, PictureError> {
        let samples = directory.number(Tag::SamplesPerPixel)?.unwrap_or(1);
        let model = Model::of(directory, samples)?;
        let extra = model.channels()..samples.try_into().unwrap_or(u16::MAX);
        if extra.end < extra.start {
            return Err(PictureError::damaged("it has too few channels for its colours"));
        }
        // An extra sample is premultiplied alpha (1), plain alpha (2), or something else (0). Older
        // writers leave out the field for plain alpha.
        let meanings = directory.field(Tag::ExtraSamples)?;
        let alpha = extra.zip(0..).find_map(|(channel, index)| {
            let meaning = meanings.get(index).unwrap_or(2);
            matches!(meaning, 1 | 2).then_some(Alpha { channel, is_premultiplied: meaning == 1 })
        });
        Ok(Self { model, alpha })
    }

    pub(super) fn is_subsampled(&self) -> bool {
        matches!(self.model, Model::YCbCr(_))
    }

    /// How many of the first channels it reads.
    pub(super) fn channels(&self) -> u16 {
        match (self.alpha, &self.model) {
            (Some(alpha), _) => alpha.channel + 1,
            (None, Model::YCbCr(_)) => 1,
            (None, model) => model.channels(),
        }
    }

    #[inline]
    pub(super) fn grey(&self, sample: impl Fn(u16) -> f32) -> f32 {
        let alpha = self.alpha.map_or(1.0, |alpha| sample(alpha.channel));
        let is_premultiplied = self.alpha.is_some_and(|alpha| alpha.is_premultiplied);
        let colour =
            |channel| if is_premultiplied { sample(channel) / alpha } else { sample(channel) };
        match &self.model {
            Model::WhiteIsZero => grey(&[1.0 - colour(0), alpha]),
            Model::BlackIsZero => grey(&[colour(0), alpha]),
            Model::Rgb => grey(&[colour(0), colour(1), colour(2), alpha]),
            Model::Palette(greys) => {
                let index = (sample(0).clamp(0.0, 1.0) * (greys.len() - 1) as f32).round();
                grey(&[greys[index as usize], alpha])
            }
            Model::Cmyk => {
                let [red, green, blue] = rgb_of_inks([0, 1, 2, 3].map(colour));
                grey(&[red, green, blue, alpha])
            }
            Model::YCbCr([black, white]) => grey(&[(colour(0) - black) / (white - black), alpha]),
        }
    }
}

/// The field has all the reds, then the greens, then the blues.
fn palette(directory: &Directory<'_>) -> Result<Vec<f32>, PictureError> {
    let count = 1 << directory.number(Tag::BitsPerSample)?.unwrap_or(1).min(16);
    let levels: Vec<_> = directory.field(Tag::ColorMap)?.numbers().take(3 * count).collect();
    if levels.len() < 3 * count {
        return Err(PictureError::damaged("its palette is too short"));
    }
    // The levels should have 16 bits, but some writers give 8.
    let white = if levels.iter().all(|&level| level <= 0xFF) { 255.0 } else { 65535.0 };
    let entry = |index| grey(&[0, 1, 2].map(|part| levels[part * count + index] as f32 / white));
    Ok((0..count).map(entry).collect())
}

fn luma_range(directory: &Directory<'_>) -> Result<[f32; 2], PictureError> {
    let field = directory.field(Tag::ReferenceBlackWhite)?;
    let greatest = (directory.number(Tag::BitsPerSample)?.unwrap_or(1) as f32).exp2() - 1.0;
    let level = |index: usize| {
        Some(field.get(2 * index)? as f32 / field.get(2 * index + 1)? as f32 / greatest)
    };
    Ok(match level(0).zip(level(1)) {
        Some((black, white)) if white - black > 0.5 => [black, white],
        _ => [0.0, 1.0],
    })
}
