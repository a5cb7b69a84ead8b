//! Particle effects: sparks from the shield, and the shards of a broken arrow.

use image::RgbaImage;

use super::art::{PAPER, TEAL};
use super::canvas::{Canvas, Point};

pub(super) const LIFE_FRAMES: i64 = 24;

/// The side of a shard, in pixels.
const SHARD_PIXELS: i64 = 8;
const SPARKS: i64 = 9;

fn opacity(age: i64) -> u8 {
    (255 * (LIFE_FRAMES - age) / LIFE_FRAMES).clamp(0, 255) as u8
}

/// Draws a picture as shards that fly apart from `centre` and fall. `age` is in frames.
pub(super) fn draw_shards(canvas: &mut Canvas, picture: &RgbaImage, centre: Point, age: i64) {
    let half = (i64::from(picture.width() / 2), i64::from(picture.height() / 2));
    canvas.draw_transformed(picture, opacity(age), |(x, y)| {
        // Slanted cuts make the shards, and each gets its own pseudo-random velocity.
        let (column, row) = ((x + y / 2) / SHARD_PIXELS, y / SHARD_PIXELS);
        let push = (column * 7 + row * 13) % 9 - 4;
        let outward = (
            column * SHARD_PIXELS - half.0 + push,
            row * SHARD_PIXELS + SHARD_PIXELS / 2 - half.1 - push,
        );
        let moved = (outward.0 * age / 9, outward.1 * age / 7 + age * age / 30);
        (centre.0 - half.0 + x + moved.0, centre.1 - half.1 + y + moved.1)
    });
}

/// Draws a fan of sparks from `start`, along the unit vector `direction`.
pub(super) fn draw_sparks(canvas: &mut Canvas, start: Point, direction: Point, age: i64) {
    let reach = 34.0 * (age as f32 / LIFE_FRAMES as f32).sqrt();
    for spark in 0..SPARKS {
        let angle =
            (direction.1 as f32).atan2(direction.0 as f32) + 0.36 * (spark - SPARKS / 2) as f32;
        let (length, colour) = if spark % 2 == 0 { (reach, PAPER) } else { (0.6 * reach, TEAL) };
        let (x, y) =
            (start.0 + (length * angle.cos()) as i64, start.1 + (length * angle.sin()) as i64);
        for (right, down) in [(0, 0), (-1, 0), (0, -1), (-1, -1)] {
            canvas.blend((x + right, y + down), colour, opacity(age));
        }
    }
}
