//! Records a battle to a file, with no display. Each picture holds only the pixels that changed.

mod encoder;

use std::num::NonZeroU32;
use std::path::{Path, PathBuf};
use std::time::Duration;

use auph_vm::host::Halt;

pub use self::encoder::FilmFormat;
use self::encoder::{Encoder, PICTURES_PER_SECOND, Patch};
use super::canvas::Canvas;
use super::dimensions::{FRAMES_PER_SECOND, HEIGHT, WIDTH};
use super::screen::{Key, Screen};
use crate::files::{AtomicFile, unwritable};
use crate::report::print_stderr;
use crate::terminal::stderr_takes_escapes;

/// A full film skips to the ending, provided that it comes within a day of game time.
const MAX_UNFILMED_FRAMES: u64 = 24 * 60 * 60 * FRAMES_PER_SECOND as u64;

const BAR_COLUMNS: u64 = 30;

pub struct Film {
    path: PathBuf,
    file: AtomicFile,
    /// `None` after a write has failed.
    encoder: Option<Encoder>,
    previous: Option<Canvas>,
    speed_up: u64,
    frames: u64,
    unfilmed_frames: u64,
    pictures: u64,
    max_pictures: u64,
    has_bar: bool,
}

impl Film {
    pub fn start(
        path: &Path,
        format: FilmFormat,
        speed_up: NonZeroU32,
        length: Duration,
    ) -> Result<Self, Halt> {
        let unwritable = |error| unwritable(path, &error);
        let file = AtomicFile::create(path).map_err(unwritable)?;
        let encoder = file
            .file()
            .try_clone()
            .and_then(|file| Encoder::new(file, format))
            .map_err(unwritable)?;
        Ok(Self {
            path: path.to_owned(),
            file,
            encoder: Some(encoder),
            previous: None,
            speed_up: speed_up.get().into(),
            frames: 0,
            unfilmed_frames: 0,
            pictures: 0,
            max_pictures: ((length.as_secs_f64() * f64::from(PICTURES_PER_SECOND)) as u64).max(1),
            has_bar: stderr_takes_escapes(),
        })
    }

    /// Completes the file, and replaces any earlier one. Call it however the battle has ended.
    pub fn finish(self) -> Result<(), Halt> {
        let Some(encoder) = self.encoder.filter(|_| self.pictures > 0) else {
            return Ok(());
        };
        let written = encoder.finish(self.file.file()).and_then(|()| self.file.commit());
        written.map_err(|error| unwritable(&self.path, &error))?;
        let seconds = self.pictures as f64 / f64::from(PICTURES_PER_SECOND);
        let hint = if self.unfilmed_frames > 0 {
            "; --speed-up or --max-length would show what it leaves out"
        } else {
            ""
        };
        let clear = if self.has_bar { "\r\x1b[K" } else { "" };
        print_stderr(&format!("{clear}Filmed {seconds:.1} s to {}{hint}\n", self.path.display()));
        Ok(())
    }

    fn draw_bar(&self) {
        let (seconds, max_seconds) = [self.pictures, self.max_pictures]
            .map(|value| value / u64::from(PICTURES_PER_SECOND))
            .into();
        let filled = (BAR_COLUMNS * self.pictures / self.max_pictures).min(BAR_COLUMNS) as usize;
        let (done, left) = ("█".repeat(filled), "░".repeat(BAR_COLUMNS as usize - filled));
        print_stderr(&format!("\rFilming {done}{left} {seconds} s of at most {max_seconds}\r"));
    }
}

/// The bounding box of the changed pixels. Unchanged pixels inside it are transparent.
fn changed_region(previous: Option<&Canvas>, canvas: &Canvas) -> Patch {
    let is_new = |x: usize, y: usize| {
        previous.is_none_or(|old| old.0[y * WIDTH + x] != canvas.0[y * WIDTH + x])
    };
    let row = |y: usize| y * WIDTH..(y + 1) * WIDTH;
    let rows: Vec<_> = (0..HEIGHT)
        .filter(|&y| previous.is_none_or(|old| old.0[row(y)] != canvas.0[row(y)]))
        .collect();
    let has_changed = |&x: &usize| rows.iter().any(|&y| is_new(x, y));
    let (left, top) =
        ((0..WIDTH).find(has_changed).unwrap_or(0), rows.first().copied().unwrap_or(0));
    let (right, bottom) =
        ((0..WIDTH).rfind(has_changed).unwrap_or(0), rows.last().copied().unwrap_or(0));

    let mut rgba = Vec::with_capacity(4 * (right + 1 - left) * (bottom + 1 - top));
    for (x, y) in (top..=bottom).flat_map(|y| (left..=right).map(move |x| (x, y))) {
        let pixel = if is_new(x, y) { canvas.0[y * WIDTH + x] << 8 | 0xFF } else { 0 };
        rgba.extend(pixel.to_be_bytes());
    }
    let [left, top, width, height] =
        [left, top, right + 1 - left, bottom + 1 - top].map(|value| value as u16);
    Patch { left, top, width, height, rgba }
}

impl Screen for Film {
    fn is_live(&self) -> bool {
        false
    }

    /// The ending is never sped up or left out.
    fn wants_frame(&mut self, is_over: bool) -> Result<bool, Halt> {
        let interval = u64::from(FRAMES_PER_SECOND / PICTURES_PER_SECOND)
            * if is_over { 1 } else { self.speed_up };
        let is_due = self.frames.is_multiple_of(interval);
        self.frames += 1;
        if is_over || self.pictures < self.max_pictures {
            return Ok(is_due);
        }
        self.unfilmed_frames += 1;
        if self.unfilmed_frames < MAX_UNFILMED_FRAMES { Ok(false) } else { Err(Halt::FilmFull) }
    }

    fn show(&mut self, canvas: &Canvas) -> Result<(), Halt> {
        let patch = changed_region(self.previous.as_ref(), canvas);
        if let Some(Err(error)) = self.encoder.as_mut().map(|encoder| encoder.add(patch)) {
            self.encoder = None;
            return Err(unwritable(&self.path, &error));
        }
        self.previous.get_or_insert_with(|| canvas.clone()).0.copy_from_slice(&canvas.0);
        self.pictures += 1;
        if self.has_bar && self.pictures.is_multiple_of(PICTURES_PER_SECOND.into()) {
            self.draw_bar();
        }
        Ok(())
    }

    fn keys(&mut self) -> Vec<Key> {
        Vec::new()
    }
}
