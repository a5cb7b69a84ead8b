//! Finds the picture for the next `$$`: each `--image` in turn, then a path from each line of
//! input.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::vec;

use auph_vm::host::{Halt, Host, Picture};

use super::Console;
use super::lines::Line;
use crate::pictures::{self, PictureError};
use crate::terminal::POLL_INTERVAL;
use crate::threads::{self, LARGE_STACK_BYTES};

/// More than any system allows in a path.
const MAX_LINE_BYTES: usize = 1 << 16;

/// The pictures that the command line names, and the memory that any picture may take.
#[derive(Default)]
pub struct Images {
    paths: vec::IntoIter<PathBuf>,
    max_bytes: u64,
}

impl Images {
    pub fn new(paths: Vec<PathBuf>, max_bytes: u64) -> Self {
        Self { paths: paths.into_iter(), max_bytes }
    }
}

impl Console {
    pub(super) fn next_picture(&mut self) -> Result<Picture, Halt> {
        let path = match self.images.paths.next() {
            Some(path) => path,
            None => self.ask_for_path()?,
        };
        let name = path.display().to_string();
        let bad_image = |cause: String| Halt::BadImage { name: name.clone(), cause };

        // Load on a thread, so that a huge or stalled file cannot block Ctrl-C or the timeout.
        let ((sender, loaded), max_bytes) = (mpsc::channel(), self.images.max_bytes);
        let load = move || sender.send(pictures::load(&path, max_bytes)).is_ok();
        threads::spawn(LARGE_STACK_BYTES, load).map_err(|error| bad_image(error.to_string()))?;
        loop {
            match loaded.recv_timeout(POLL_INTERVAL) {
                Ok(Err(PictureError::MemoryLimit)) => return Err(Halt::MemoryLimit),
                Ok(picture) => return picture.map_err(|error| bad_image(error.to_string())),
                Err(RecvTimeoutError::Timeout) => self.poll()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(bad_image("the decoder failed".to_owned()));
                }
            }
        }
    }

    /// Reads a path from the input, skipping blank lines.
    fn ask_for_path(&mut self) -> Result<PathBuf, Halt> {
        loop {
            if self.given_input.is_none() && io::stdin().is_terminal() {
                self.terminal.write_stderr("Image file: ")?;
            }
            let line = match self.read_input_line(MAX_LINE_BYTES)?.ok_or(Halt::NoImageLeft)? {
                Line::Whole(line) => line,
                Line::TooLong => {
                    return Err(Halt::Io(
                        "a line of input is too long to be an image's path".to_owned(),
                    ));
                }
            };
            let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line).trim_ascii();
            // Dropping a file on a terminal, or copying its path, adds quotes.
            match line {
                [] => {}
                [b'"', inner @ .., b'"'] | [b'\'', inner @ .., b'\'']
                    if !path_of(line).exists() =>
                {
                    return Ok(path_of(inner));
                }
                _ => return Ok(path_of(line)),
            }
        }
    }
}

#[cfg(unix)]
fn path_of(bytes: &[u8]) -> PathBuf {
    use std::os::unix::ffi::OsStrExt;
    std::ffi::OsStr::from_bytes(bytes).into()
}

#[cfg(not(unix))]
fn path_of(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}
