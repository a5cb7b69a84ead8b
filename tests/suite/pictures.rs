//! Pictures as people have them: every format, size and colour type, and some that are broken.

use std::fs;
use std::io::Cursor;

use image::codecs::jpeg::JpegEncoder;
use image::codecs::png::PngEncoder;
use image::{DynamicImage, GrayImage, ImageEncoder, ImageFormat, Luma, Rgba, RgbaImage};

use crate::support::command::{Outcome, TestDir};
use crate::support::{entries, project};

/// Prints a pixel from the middle of each quarter, in reading order.
const QUARTERS: &str = "p = $$;
    ^PRINT p[<121111121111<]; ^PRINT p[<121111221111<];
    ^PRINT p[<221111121111<]; ^PRINT p[<221111221111<];";
const GREYS: [u8; 4] = [0, 85, 170, 255];

fn quartered(width: u32, height: u32) -> DynamicImage {
    let grey = |x, y| Luma([GREYS[(2 * y / height * 2 + 2 * x / width) as usize]]);
    GrayImage::from_fn(width, height, grey).into()
}

fn encoded(image: &DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn look_at(bytes: &[u8]) -> Outcome {
    let dir = TestDir::with_auphics(QUARTERS);
    dir.write("picture.txt", bytes);
    dir.auph("run main.auph --image picture.txt --max-memory 16M")
}

#[track_caller]
fn assert_sees(bytes: &[u8], wanted: [u8; 4], what: &str) {
    let outcome = look_at(bytes);
    let seen: Vec<u8> = outcome.printed().lines().map(|line| line.parse().unwrap()).collect();
    let is_near =
        seen.len() == 4 && seen.iter().zip(wanted).all(|(seen, grey)| seen.abs_diff(grey) <= 2);
    assert!(is_near, "{what}: {seen:?}");
}

#[test]
fn every_format_is_detected_by_its_content() {
    use ImageFormat::{Bmp, Gif, Jpeg, Png, Pnm, WebP};
    for format in [Png, Jpeg, Gif, Bmp, WebP, Pnm] {
        let bytes = encoded(&quartered(150, 98).into_rgb8().into(), format);
        assert_sees(&bytes, GREYS, &format!("{format:?}"));
        look_at(&bytes[..bytes.len() * 2 / 3]).assert_fails(1, "picture.txt");
    }
}

#[test]
fn any_size_and_depth_is_scaled() {
    for (width, height) in [(2, 2), (64, 64), (2, 5000), (1000, 6), (66, 62)] {
        let image = quartered(width, height);
        assert_sees(&encoded(&image, ImageFormat::Png), GREYS, "8 bits");
        assert_sees(&encoded(&image.to_luma_alpha16().into(), ImageFormat::Png), GREYS, "16 bits");
    }
}

fn sample(name: &str) -> Vec<u8> {
    fs::read(project("tests/pictures").join(name)).unwrap()
}

#[test]
fn every_kind_of_file_shows_the_same_picture() {
    for path in entries(&project("tests/pictures")) {
        assert_sees(&fs::read(&path).unwrap(), GREYS, &path.display().to_string());
    }
}

/// A little-endian TIFF, with the value of a field of one short changed.
fn with_field(mut tiff: Vec<u8>, tag: u16, value: u16) -> Vec<u8> {
    let entry = [&tag.to_le_bytes()[..], &[3, 0, 1, 0, 0, 0]].concat();
    let at = tiff.windows(entry.len()).rposition(|bytes| bytes == entry).unwrap() + entry.len();
    tiff[at..at + 2].copy_from_slice(&value.to_le_bytes());
    tiff
}

#[test]
fn a_kind_that_is_not_supported_is_named_and_not_called_damaged() {
    let mut arithmetic = encoded(&quartered(8, 8), ImageFormat::Jpeg);
    let frame = arithmetic.windows(2).position(|marker| marker == [0xFF, 0xC0]).unwrap();
    arithmetic[frame + 1] = 0xC9;
    for (bytes, kind) in [
        (with_field(sample("zstandard.tif"), 259, 34925), "TIFF that is compressed with LZMA"),
        (with_field(sample("zstandard.tif"), 262, 8), "TIFF in L*a*b* colour"),
        (arithmetic, "JPEG with arithmetic coding"),
        (b"\0\0\0\x18ftypheic\0\0\0\0".to_vec(), "HEIC"),
    ] {
        look_at(&bytes).assert_fails(1, &format!("auph does not support {kind};"));
    }
}

#[test]
fn a_damaged_file_is_read_or_refused_but_never_crashes_the_decoder() {
    let mut rng = fastrand::Rng::with_seed(1);
    for path in entries(&project("tests/pictures")) {
        let whole = fs::read(&path).unwrap();
        look_at(&whole[..whole.len() / 3]).assert_fails(1, "picture.txt");
        for _ in 0..mutants() {
            let mut bytes = whole.clone();
            (0..3).for_each(|_| bytes[rng.usize(..whole.len())] = rng.u8(..) >> rng.u8(..8));
            let outcome = look_at(&bytes);
            assert!(matches!(outcome.status, Some(0 | 1 | 4)), "{path:?}: {}", outcome.stderr);
            assert!(!outcome.stderr.contains("panicked"), "{path:?}: {}", outcome.stderr);
        }
    }
}

fn mutants() -> usize {
    std::env::var("MUTANTS").map_or(8, |count| count.parse().unwrap())
}

#[test]
fn colours_are_composited_over_white_and_made_grey() {
    let pixels = [[0, 0, 0, 0], [0, 0, 0, 128], [255, 0, 0, 255], [0, 255, 0, 255]];
    let image = RgbaImage::from_fn(2, 2, |x, y| Rgba(pixels[(2 * y + x) as usize]));
    assert_sees(&encoded(&image.into(), ImageFormat::Png), [255, 127, 76, 150], "alpha");
}

#[test]
fn exif_turns_a_picture_upright() {
    let orders = [
        [0, 1, 2, 3],
        [1, 0, 3, 2],
        [3, 2, 1, 0],
        [2, 3, 0, 1],
        [0, 2, 1, 3],
        [2, 0, 3, 1],
        [3, 1, 2, 0],
        [1, 3, 0, 2],
    ];
    for (orientation, order) in (1..).zip(orders) {
        let exif = [&b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0"[..], &[orientation], &[0; 7]]
            .concat();
        let (mut jpeg, mut png) = (Vec::new(), Vec::new());
        write_with_exif(JpegEncoder::new(&mut jpeg), &exif);
        write_with_exif(PngEncoder::new(&mut png), &exif);
        for bytes in [jpeg, png] {
            assert_sees(
                &bytes,
                order.map(|quarter| GREYS[quarter]),
                &format!("orientation {orientation}"),
            );
        }
    }
}

fn write_with_exif(mut encoder: impl ImageEncoder, exif: &[u8]) {
    encoder.set_exif_metadata(exif.to_vec()).unwrap();
    quartered(96, 48).write_with_encoder(encoder).unwrap();
}

#[test]
fn an_invalid_or_oversized_picture_is_an_error() {
    look_at(b"").assert_fails(1, "it is no picture");
    look_at(b"<svg/>").assert_fails(1, "it is no picture");
    look_at(b"P5 0 0 255 ").assert_fails(1, "no pixels");
    look_at(b"P5 20000 10001 255 ").assert_fails(1, "200 megapixels");

    let mut png = encoded(&quartered(2, 2), ImageFormat::Png);
    png[16..24].copy_from_slice(&[0, 1, 0, 0, 0, 1, 0, 0]);
    let checksum = crc32fast::hash(&png[12..29]);
    png[29..33].copy_from_slice(&checksum.to_be_bytes());
    look_at(&png).assert_fails(1, "65536 by 65536 pixels");
}

#[test]
fn a_path_on_standard_input_may_be_quoted_or_padded() {
    let dir = TestDir::with_auphics(QUARTERS.repeat(3));
    dir.write("my picture.png", encoded(&quartered(2, 2), ImageFormat::Png));
    let typed = "\u{feff}my picture.png\r\n\n'my picture.png' \n\"my picture.png\"";
    let outcome = dir.auph_with_input("run main.auph", typed.as_bytes());
    assert_eq!(outcome.printed(), "0\n85\n170\n255\n".repeat(3));
}
