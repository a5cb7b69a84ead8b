//! Writes an animated GIF or PNG a picture at a time.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use crate::battle::dimensions::{HEIGHT, WIDTH};

/// GIF delays are in hundredths of a second. This is the highest rate that divides both 100 and the
/// game's frame rate.
pub(super) const PICTURES_PER_SECOND: u32 = 20;

const GIF_COLOURS: usize = 256;
/// This many of the most frequent colours are never quantised.
const EXACT_COLOURS: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FilmFormat {
    Gif,
    Apng,
}

/// A rectangle to draw over the previous picture.
pub(super) struct Patch {
    pub(super) left: u16,
    pub(super) top: u16,
    pub(super) width: u16,
    pub(super) height: u16,
    pub(super) rgba: Vec<u8>,
}

pub(super) enum Encoder {
    Gif(gif::Encoder<BufWriter<File>>),
    /// With the number of pictures so far.
    Apng(png::Writer<BufWriter<File>>, u32),
}

impl Encoder {
    pub(super) fn new(file: File, format: FilmFormat) -> io::Result<Self> {
        let file = BufWriter::new(file);
        if format == FilmFormat::Gif {
            let mut encoder = gif::Encoder::new(file, WIDTH as u16, HEIGHT as u16, &[])
                .map_err(io::Error::other)?;
            encoder.set_repeat(gif::Repeat::Infinite).map_err(io::Error::other)?;
            return Ok(Self::Gif(encoder));
        }
        let mut encoder = png::Encoder::new(file, WIDTH as u32, HEIGHT as u32);
        encoder.set_color(png::ColorType::Rgba);
        // `finish` patches in the real number of pictures.
        encoder.set_animated(u32::MAX, 0)?;
        encoder.set_frame_delay(1, PICTURES_PER_SECOND as u16)?;
        Ok(Self::Apng(encoder.write_header()?, 0))
    }

    pub(super) fn add(
        &mut self,
        Patch { left, top, width, height, mut rgba }: Patch,
    ) -> io::Result<()> {
        match self {
            Self::Gif(encoder) => {
                fit_palette(rgba.as_chunks_mut().0);
                let frame = gif::Frame::from_rgba(width, height, &mut rgba);
                let delay = (100 / PICTURES_PER_SECOND) as u16;
                let frame =
                    gif::Frame { left, top, delay, dispose: gif::DisposalMethod::Keep, ..frame };
                encoder.write_frame(&frame).map_err(io::Error::other)
            }
            Self::Apng(writer, pictures) => {
                writer.set_frame_position(0, 0)?;
                writer.set_frame_dimension(width.into(), height.into())?;
                writer.set_frame_position(left.into(), top.into())?;
                writer.set_blend_op(png::BlendOp::Over)?;
                *pictures += 1;
                Ok(writer.write_image_data(&rgba)?)
            }
        }
    }

    /// `file` must be the file that the encoder was writing.
    pub(super) fn finish(self, file: &File) -> io::Result<()> {
        match self {
            Self::Gif(encoder) => encoder.into_inner().map_err(io::Error::other)?.flush(),
            Self::Apng(writer, pictures) => {
                writer.finish()?;
                write_count(file, pictures)
            }
        }
    }
}

/// Quantises the rarer colours ever more coarsely, until all fit in a GIF palette. A palette chosen
/// by pixel count alone would lose small bright details.
fn fit_palette(pixels: &mut [[u8; 4]]) {
    let mut counts: HashMap<_, usize> = HashMap::new();
    for run in pixels.chunk_by(PartialEq::eq) {
        *counts.entry(run[0]).or_default() += run.len();
    }
    if counts.len() <= GIF_COLOURS {
        return;
    }
    let mut colours: Vec<_> = counts.keys().copied().collect();
    colours.sort_unstable_by_key(|colour| (colour[3], Reverse(counts[colour]), *colour));
    let quantised = |[red, green, blue, alpha]: [u8; 4], bits: u32| {
        let round = |channel: u8| channel >> bits << bits | 1 << (bits - 1);
        [round(red), round(green), round(blue), alpha]
    };
    let rare = &colours[EXACT_COLOURS..];
    let fits = |&bits: &u32| {
        EXACT_COLOURS
            + rare.iter().map(|&colour| quantised(colour, bits)).collect::<HashSet<_>>().len()
            <= GIF_COLOURS
    };
    let bits = (1..8).find(fits).expect("one bit of each part fits");
    let rare: HashSet<_> = rare.iter().collect();
    for run in
        pixels.chunk_by_mut(|first, second| first == second).filter(|run| rare.contains(&run[0]))
    {
        run.fill(quantised(run[0], bits));
    }
}

/// Patches the frame count in the `acTL` chunk, which is near the start of the file.
fn write_count(mut file: &File, pictures: u32) -> io::Result<()> {
    let mut start = [0; 96];
    file.rewind()?;
    file.read_exact(&mut start)?;
    let at = start.windows(4).position(|name| name == b"acTL").expect("the encoder has written it");
    let chunk = [*b"acTL", pictures.to_be_bytes(), [0; 4]].concat();
    file.seek(SeekFrom::Start(at as u64))?;
    file.write_all(&[&chunk[..], &crc32fast::hash(&chunk).to_be_bytes()].concat())
}
