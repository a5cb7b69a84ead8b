//! Finds the picture for the next `$$`: each `--image` in turn, then a path from each line of
//! input.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;

use auph_vm::host::{Halt, Host, Picture};

use super::Console;
use crate::pictures;
use crate::terminal::POLL_INTERVAL;

/// More than any system allows in a path.
const MAX_LINE_BYTES: usize = 1 << 16;

impl Console {
    pub(super) fn next_picture(&mut self) -> Result<Picture, Halt> {
        let path = match self.images.next() {
            Some(path) => path,
            None => self.ask_for_path()?,
        };
        let name = path.display().to_string();
        let bad_image = |cause: String| Halt::BadImage { name: name.clone(), cause };

        // Load on a thread, so that a huge or stalled file cannot block Ctrl-C or the timeout.
        let (sender, loaded) = mpsc::channel();
        let loading =
            thread::Builder::new().spawn(move || sender.send(pictures::load(&path)).is_ok());
        loading.map_err(|error| bad_image(error.to_string()))?;
        loop {
            match loaded.recv_timeout(POLL_INTERVAL) {
                Ok(picture) => return picture.map_err(|error| bad_image(error.to_string())),
                Err(RecvTimeoutError::Timeout) => self.poll()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(bad_image("the decoder failed".to_owned()));
                }
            }
        }
    }

    /// Reads a path from standard input, skipping blank lines.
    fn ask_for_path(&mut self) -> Result<PathBuf, Halt> {
        loop {
            if io::stdin().is_terminal() {
                self.terminal.write_stderr("Image file: ")?;
            }
            let line = self.read_line()?.ok_or(Halt::NoImageLeft)?;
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

    /// `None` at the end of input.
    fn read_line(&mut self) -> Result<Option<Vec<u8>>, Halt> {
        loop {
            if let Some(end) = self.unread.iter().position(|&byte| byte == b'\n') {
                return Ok(Some(self.unread.drain(..=end).collect()));
            }
            if self.unread.len() > MAX_LINE_BYTES {
                return Err(Halt::Io(
                    "a line of input is too long to be an image's path".to_owned(),
                ));
            }
            match self.read()? {
                chunk if !chunk.is_empty() => self.unread.extend(chunk),
                _ if self.unread.is_empty() => return Ok(None),
                _ => self.unread.push_back(b'\n'),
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
