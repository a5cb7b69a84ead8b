//! A frame buffer, on which pictures, rectangles and text can be drawn.

use std::ops::Range;

use image::RgbaImage;
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};

use super::dimensions::{HEIGHT, WIDTH};

/// Red, green and blue.
pub(super) type Colour = [u8; 3];

/// Pixel coordinates from the top left.
pub(super) type Point = (i64, i64);

#[derive(Clone, Copy)]
pub(super) enum FontSize {
    Small,
    Normal,
    Large,
}

impl FontSize {
    fn raster(self) -> RasterHeight {
        [RasterHeight::Size16, RasterHeight::Size20, RasterHeight::Size32][self as usize]
    }

    pub(super) fn advance(self) -> i64 {
        get_raster_width(FontWeight::Regular, self.raster()) as i64
    }
}

/// 640 by 480 pixels, row by row, each `0x00RRGGBB`.
#[derive(Clone)]
pub struct Canvas(pub(super) Vec<u32>);

fn pack([red, green, blue]: Colour) -> u32 {
    u32::from_be_bytes([0, red, green, blue])
}

/// Alpha blending. Red and blue are far enough apart in the word to share one multiplication.
fn alpha_blend(under: u32, over: u32, alpha: u8) -> u32 {
    let weight = u32::from(alpha) + u32::from(alpha >> 7);
    let channels =
        |mask: u32| ((over & mask) * weight + (under & mask) * (256 - weight)) >> 8 & mask;
    channels(0xFF_00FF) | channels(0xFF00)
}

impl Canvas {
    /// Four bytes a pixel: red, green, blue, and an opaque alpha.
    pub fn to_rgba(&self) -> Vec<u8> {
        let pixels = self.0.iter().map(|pixel| (pixel << 8 | 0xFF).to_be_bytes());
        pixels.collect::<Vec<_>>().into_flattened()
    }

    pub(super) fn from_fn(colour: impl Fn(Point) -> Colour) -> Self {
        Self(
            (0..WIDTH * HEIGHT)
                .map(|index| pack(colour(((index % WIDTH) as i64, (index / WIDTH) as i64))))
                .collect(),
        )
    }

    pub(super) fn blend(&mut self, (x, y): Point, colour: Colour, alpha: u8) {
        if alpha > 0 && (0..WIDTH as i64).contains(&x) && (0..HEIGHT as i64).contains(&y) {
            let pixel = &mut self.0[y as usize * WIDTH + x as usize];
            *pixel = alpha_blend(*pixel, pack(colour), alpha);
        }
    }

    /// The rectangle must lie on the canvas.
    pub(super) fn fill(
        &mut self,
        columns: Range<usize>,
        rows: Range<usize>,
        colour: Colour,
        alpha: u8,
    ) {
        for row in self.0.chunks_mut(WIDTH).take(rows.end).skip(rows.start) {
            row[columns.clone()]
                .iter_mut()
                .for_each(|pixel| *pixel = alpha_blend(*pixel, pack(colour), alpha));
        }
    }

    /// Draws each pixel of `picture` at the point to which `transform` maps its coordinates.
    pub(super) fn draw_transformed(
        &mut self,
        picture: &RgbaImage,
        opacity: u8,
        transform: impl Fn(Point) -> Point,
    ) {
        for (x, y, &image::Rgba([red, green, blue, alpha])) in picture.enumerate_pixels() {
            if alpha > 0 {
                let alpha = u16::from(alpha) * u16::from(opacity) / 255;
                self.blend(transform((x.into(), y.into())), [red, green, blue], alpha as u8);
            }
        }
    }

    pub(super) fn draw_centred(&mut self, picture: &RgbaImage, (x, y): Point, opacity: u8) {
        let (left, top) = (x - i64::from(picture.width() / 2), y - i64::from(picture.height() / 2));
        self.draw_transformed(picture, opacity, |(x, y)| (left + x, top + y));
    }

    /// A character that the font lacks is drawn as U+FFFD.
    pub(super) fn text(&mut self, text: &str, (left, top): Point, size: FontSize, colour: Colour) {
        let glyph = |character| get_raster(character, FontWeight::Regular, size.raster());
        for (index, character) in (0..).zip(text.chars()) {
            let Some(glyph) = glyph(character).or_else(|| glyph(char::REPLACEMENT_CHARACTER))
            else {
                continue;
            };
            for (y, row) in (top..).zip(glyph.rows()) {
                for (x, &alpha) in (left + index * size.advance()..).zip(row) {
                    self.blend((x, y), colour, alpha);
                }
            }
        }
    }

    pub(super) fn centred_text(
        &mut self,
        text: &str,
        (x, top): Point,
        size: FontSize,
        colour: Colour,
    ) {
        self.text(text, (x - text.chars().count() as i64 * size.advance() / 2, top), size, colour);
    }
}
