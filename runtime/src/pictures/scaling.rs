//! Converts an image to 64 by 64 greyscale, by area averaging.

use std::ops::Deref;

use auph_vm::host::Picture;
use image::{DynamicImage, GrayImage, ImageBuffer, Luma, Pixel, Primitive};

const SIDE: u32 = Picture::SIDE as u32;

/// The luma of a colour composited over white. All values are from 0 to 1.
pub(super) fn grey(channels: &[f32]) -> f32 {
    let luma = |red: f32, green: f32, blue: f32| 0.299 * red + 0.587 * green + 0.114 * blue;
    let (grey, alpha) = match *channels {
        [grey] => (grey, 1.0),
        [grey, alpha] => (grey, alpha),
        [red, green, blue] => (luma(red, green, blue), 1.0),
        [red, green, blue, alpha, ..] => (luma(red, green, blue), alpha),
        [] => (1.0, 0.0),
    };
    // Floating-point pixels may be out of range, or NaN.
    let clamp = |value: f32| if value.is_nan() { 0.0 } else { value.clamp(0.0, 1.0) };
    1.0 - (1.0 - clamp(grey)) * clamp(alpha)
}

/// From cyan, magenta, yellow and black.
pub(super) fn rgb_of_inks([colours @ .., black]: [f32; 4]) -> [f32; 3] {
    colours.map(|ink| (1.0 - ink) * (1.0 - black))
}

pub(super) fn of_image(image: &DynamicImage) -> GrayImage {
    match image {
        DynamicImage::ImageLuma8(buffer) => of_buffer(buffer),
        DynamicImage::ImageLumaA8(buffer) => of_buffer(buffer),
        DynamicImage::ImageRgb8(buffer) => of_buffer(buffer),
        DynamicImage::ImageRgba8(buffer) => of_buffer(buffer),
        DynamicImage::ImageLuma16(buffer) => of_buffer(buffer),
        DynamicImage::ImageLumaA16(buffer) => of_buffer(buffer),
        DynamicImage::ImageRgb16(buffer) => of_buffer(buffer),
        DynamicImage::ImageRgba16(buffer) => of_buffer(buffer),
        DynamicImage::ImageRgb32F(buffer) => of_buffer(buffer),
        other => of_buffer(&other.to_rgba32f()),
    }
}

fn of_buffer<P, Samples>(buffer: &ImageBuffer<P, Samples>) -> GrayImage
where
    P: Pixel<Subpixel: Into<f32>>,
    Samples: Deref<Target = [P::Subpixel]>,
{
    let unit = 1.0 / P::Subpixel::DEFAULT_MAX_VALUE.into();
    scale(buffer.width(), buffer.height(), |x, y| {
        let (samples, mut channels) = (buffer.get_pixel(x, y).channels(), [0.0; 4]);
        channels
            .iter_mut()
            .zip(samples)
            .for_each(|(channel, &sample)| *channel = sample.into() * unit);
        grey(&channels[..samples.len()])
    })
}

/// `grey_at` takes a column and a row.
pub(super) fn scale(width: u32, height: u32, grey_at: impl Fn(u32, u32) -> f32) -> GrayImage {
    // Shrink first and enlarge afterwards, or a thin picture's pixels would be read many times.
    let (columns, rows) = (width.min(SIDE), height.min(SIDE));
    let shrunk = ImageBuffer::from_fn(columns, rows, |x, y| {
        Luma([mean(Footprint::of(x, columns, width), Footprint::of(y, rows, height), &grey_at)])
    });
    GrayImage::from_fn(SIDE, SIDE, |x, y| {
        let (across, down) = (Footprint::of(x, SIDE, columns), Footprint::of(y, SIDE, rows));
        Luma([(mean(across, down, |x, y| shrunk[(x, y)].0[0]) * 255.0).round() as u8])
    })
}

fn mean(across: Footprint, down: Footprint, grey_at: impl Fn(u32, u32) -> f32) -> f32 {
    let row =
        |y| across.weights().map(|(x, weight)| weight * f64::from(grey_at(x, y))).sum::<f64>();
    down.weights().map(|(y, weight)| weight * row(y)).sum::<f64>() as f32
}

/// The interval of source pixels that one output pixel covers, along one axis.
#[derive(Clone, Copy)]
struct Footprint {
    start: f64,
    end: f64,
}

impl Footprint {
    fn of(index: u32, new_length: u32, old_length: u32) -> Self {
        let edge = |index: u32| f64::from(index) * f64::from(old_length) / f64::from(new_length);
        Self { start: edge(index), end: edge(index + 1) }
    }

    /// Each source pixel, with its weight in the output pixel.
    fn weights(self) -> impl Iterator<Item = (u32, f64)> {
        let per_pixel = 1.0 / (self.end - self.start);
        (self.start as u32..self.end.ceil() as u32).map(move |index| {
            let edge = f64::from(index);
            (index, (self.end.min(edge + 1.0) - self.start.max(edge)) * per_pixel)
        })
    }
}
