//! The built-in sprites, drawn procedurally. Those with a direction face east.

use image::{Rgba, RgbaImage};

use super::canvas::{Canvas, Colour};
use super::dimensions::{HEIGHT, WIDTH};
use super::rules::SHIELD_RADIUS;

pub(super) const PAPER: Colour = [236, 239, 247];
pub(super) const FAINT: Colour = [124, 134, 170];
pub(super) const NIGHT: Colour = [12, 14, 30];
pub(super) const CORAL: Colour = [255, 99, 117];
pub(super) const TEAL: Colour = [94, 234, 212];
pub(super) const AMBER: Colour = [255, 196, 87];
const VIOLET: Colour = [196, 150, 255];

/// The supersampling factor in each axis, for anti-aliasing.
const SAMPLES: u32 = 4;

/// Rasterises `shape`, which maps pixel coordinates to a colour. The origin is the centre, and y
/// points down.
fn rasterise(width: u32, height: u32, shape: impl Fn(f32, f32) -> Option<Colour>) -> RgbaImage {
    RgbaImage::from_fn(width, height, |x, y| {
        let at = |pixel, sample, size| {
            (pixel * SAMPLES + sample) as f32 / SAMPLES as f32 + 0.125 - size as f32 / 2.0
        };
        let samples = (0..SAMPLES * SAMPLES)
            .filter_map(|n| shape(at(x, n % SAMPLES, width), at(y, n / SAMPLES, height)));
        let colours: Vec<_> = samples.collect();
        let count = colours.len() as u32;
        let mean = |channel: usize| {
            (colours.iter().map(|colour| u32::from(colour[channel])).sum::<u32>() / count.max(1))
                as u8
        };
        Rgba([mean(0), mean(1), mean(2), (255 * count / (SAMPLES * SAMPLES)) as u8])
    })
}

fn shaded(colour: Colour, is_lit: bool) -> Colour {
    colour.map(|channel| if is_lit { channel } else { (u16::from(channel) * 13 / 16) as u8 })
}

/// A square on its corner, with a disc on each of its upper sides.
pub(super) fn heart() -> RgbaImage {
    rasterise(36, 36, |x, y| {
        let is_inside = x.abs() + (y - 1.5).abs() < 12.5 || (x.abs() - 6.25).hypot(y + 4.75) < 8.84;
        let is_glint = (x + 8.0).hypot(y + 7.0) < 2.4;
        is_inside.then(|| if is_glint { PAPER } else { shaded(CORAL, x < 0.0) })
    })
}

/// A crescent. The sprite is centred on the heart.
pub(super) fn shield() -> RgbaImage {
    const HALF_ANGLE: f32 = 0.82;
    let size = 2 * SHIELD_RADIUS as u32 + 4;
    rasterise(size, size, |x, y| {
        let (depth, along) = (SHIELD_RADIUS as f32 - x.hypot(y), y.atan2(x) / HALF_ANGLE);
        let thickness = 7.5 * (1.0 - along * along).max(0.0).sqrt();
        (0.0..thickness).contains(&depth).then(|| shaded(TEAL, depth < 3.5))
    })
}

/// Whether (x, y) is inside a swept arrowhead whose tip is at `tip`.
fn is_in_arrowhead(x: f32, y: f32, tip: f32, length: f32) -> bool {
    let behind = tip - x;
    y.abs() < 0.62 * behind && behind < 0.6 * length + 0.65 * y.abs()
}

pub(super) fn arrow() -> RgbaImage {
    rasterise(36, 22, |x, y| {
        let is_shaft = y.abs() < 1.4 && (-16.0..8.0).contains(&x);
        let is_feather = y.abs() < 5.5 && (-13.0..-7.5).contains(&(x + 0.9 * y.abs()));
        (is_in_arrowhead(x, y, 18.0, 16.0) || is_shaft || is_feather)
            .then(|| shaded(AMBER, y < 0.0))
    })
}

/// Three arrowheads in a row.
pub(super) fn dash() -> RgbaImage {
    rasterise(36, 22, |x, y| {
        let is_inside = [(18.0, 17.0), (5.0, 13.0), (-6.0, 10.0)]
            .iter()
            .any(|&(tip, length)| is_in_arrowhead(x, y, tip, length));
        is_inside.then(|| shaded(VIOLET, y < 0.0))
    })
}

/// Rings that grow darker outward, and a lane to each side. Few colours keep films small.
pub(super) fn background() -> Canvas {
    Canvas::from_fn(|(x, y)| {
        let (x, y) = (x as f32 + 0.5 - WIDTH as f32 / 2.0, y as f32 + 0.5 - HEIGHT as f32 / 2.0);
        let ring = ((x.hypot(y) + 14.0) / 62.0).floor().min(6.0);
        let is_lane = x.abs().min(y.abs()) < 17.0 && ring > 0.0;
        let light = 6.0 - ring + if is_lane { 1.5 } else { 0.0 };
        [(NIGHT[0], 2.2), (NIGHT[1], 2.8), (NIGHT[2], 5.0)]
            .map(|(dark, slope)| dark + (slope * light) as u8)
    })
}
